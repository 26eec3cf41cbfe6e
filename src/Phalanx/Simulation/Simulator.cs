using Phalanx.Control;

namespace Phalanx.Simulation;

/// <summary>Runs a formation in closed loop.</summary>
public static class Simulator
{
    /// <summary>Runs a formation to its end, or until it diverges. The same formation and seed always give the same numbers.</summary>
    /// <param name="formation">What to run.</param>
    /// <param name="observe">Called at every step, from t = 0 to the end.</param>
    /// <param name="cancellation">Stops the run with an <see cref="OperationCanceledException"/>.</param>
    /// <exception cref="SettingException">A setting is out of range or has the wrong size, or a state cannot be observed.</exception>
    public static RunResult Run(Formation formation, Action<Snapshot>? observe = null, CancellationToken cancellation = default) =>
        Run(formation, Environment.ProcessorCount, observe, cancellation);

    internal static RunResult Run(Formation formation, int threads, Action<Snapshot>? observe, CancellationToken cancellation)
    {
        World world = new(Ways.DecideCaution(formation), threads);
        if (Observability.Lasting(formation, cancellation) is { } blind)
        {
            string problem = Observability.Explain(formation, blind, state => FormattableString.Invariant($"state {state}"));
            throw new SettingException("model.measured", problem);
        }

        return Run(world, new LocalTeam(world), observe, cancellation);
    }

    internal static RunResult Run(World world, ITeam team, Action<Snapshot>? observe, CancellationToken cancellation)
    {
        Metrics metrics = new(world, team);
        Snapshot snapshot = new(world, team) { Metrics = metrics };
        Watchdog watchdog = new(world, team);
        Blockage blockage = new(world);
        long steps = world.Formation.Steps;
        RunFailure? failure;
        while ((failure = watchdog.CheckStates()) is null)
        {
            cancellation.ThrowIfCancellationRequested();
            team.Command();
            metrics.Record();
            blockage.Observe(snapshot);
            observe?.Invoke(snapshot);
            if ((failure = watchdog.CheckControllers()) is not null || world.Step == steps)
            {
                break;
            }

            world.Advance();
        }

        AgentController[] controllers = [.. snapshot.Followers.Select(follower => follower.Controller).OfType<AgentController>()];
        RunResult result = metrics.Result(failure);
        bool fellShort = result.Status is not (RunStatus.Settled or RunStatus.Diverged);
        string[] blockages = fellShort ? [.. blockage.Notes(metrics.HasArrived)] : [];
        string? ofCost = metrics.CostUndefinedFrom is { } time
            ? FormattableString.Invariant($"cost.state_cost is undefined at t = {time:G6}, so the run has no cost.")
            : null;
        string[] undefined = [.. new[] { fellShort ? watchdog.Blindness() : null, ofCost }.OfType<string>()];
        return result with
        {
            Blockages = blockages,
            UndefinedKeys = undefined,
            Notes = [.. undefined, .. blockages, .. fellShort ? watchdog.Notes() : []],
            Agents = [.. controllers.Select(one => SlotReport.Of(one, world.Formation.Followers[one.Setup.Id - 1]))],
            Controllers = [.. controllers.Select(controller => controller.Save())],
        };
    }
}
