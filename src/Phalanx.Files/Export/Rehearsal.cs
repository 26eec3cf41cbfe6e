using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Files.Export;

/// <summary>
/// A team of frozen C# controllers with just the stages that exported C has, run on its scenario. A filter that adapts would not fit a
/// microcontroller, so each keeps the gains that it ends a first run with, or takes its sensors as exact if the team then does better.
/// </summary>
internal sealed class Rehearsal
{
    private readonly CancellationToken _stop;

    /// <summary>Every follower of the formation must have a saved controller.</summary>
    /// <exception cref="SettingException">A controller needs a model, and has none.</exception>
    public Rehearsal(Formation formation, CancellationToken stop = default)
    {
        _stop = stop;
        ControllerOptions options = formation.Controller;
        Formation = formation with
        {
            Followers = [.. formation.Followers.Select(follower => follower with { InputRate = null })],
            Controller = options with
            {
                Deadline = null,
                Defense = options.Defense with { Detect = false, Liars = 0, CancelsAll = true },
                Safety = new(),
            },
        };
        int[] ids = [.. Enumerable.Range(1, formation.Followers.Count)];
        foreach (int id in ids)
        {
            SettingException.Require(
                Formation.Followers[id - 1].Saved!.Model is not null || Formation.CreateController(id).Design.Use == ModelUse.None,
                "controller.saved",
                $"has no model for follower {id}, which its estimator or its compensation needs. "
                + "Export the controllers of a run of this scenario");
        }

        bool isAllMeasured = formation.Unmeasured.Length == 0;
        List<KalmanGains[]> candidates = isAllMeasured ? [[.. ids.Select(_ => Exact())]] : [];
        if (!isAllMeasured || (formation.HasInexactReadings && ids.Any(formation.Predicts)))
        {
            World world = new(Formation, threads: 1);
            LocalTeam adapting = new(world);
            Simulator.Run(world, adapting, observe: null, stop);
            candidates.Add(
                [.. ids.Select(id => !isAllMeasured || formation.Predicts(id) ? GainsOf(adapting.ControllerAt(id - 1)) : Exact())]);
        }

        (Formation, Result) = candidates.Select(gains => WithGains(gains, formation))
            .Select(one => (Formation: one, Result: Run(one, observe: null)))
            .MinBy(trial => (trial.Result.Status != RunStatus.Settled, trial.Result.SteadyError ?? double.PositiveInfinity));
    }

    /// <summary>The scenario as exported C would run it.</summary>
    public Formation Formation { get; }

    /// <summary>How the scenario goes with these stages.</summary>
    public RunResult Result { get; }

    /// <summary>False for the gains of exact sensors, which need no model.</summary>
    public static bool Filters(KalmanGains gains) => Dense.MaxAbs(gains.Transition) > 0;

    public KalmanGains GainsOf(int id) => Formation.Followers[id - 1].Saved!.FilterGains!;

    /// <summary>Runs the first steps without the attacks, some of which call for stages that are left out.</summary>
    public void Begin(int steps, Action<LocalTeam, World> observe) =>
        Run(Formation with { Attacks = [], Duration = Math.Min(Formation.Duration, steps * Formation.Step) }, observe);

    /// <summary>Exported C has a value for every sensor in every step, though the last step may have left some out.</summary>
    private static KalmanGains GainsOf(AgentController controller)
    {
        KalmanGains gains = controller.Belief.Filtered.Gains!;
        gains.Read([.. Enumerable.Repeat(true, gains.Size)]);
        gains.Correct();
        return gains;
    }

    /// <summary>Null for a baseline, which stays plain. The formation must still say whether it detects.</summary>
    private static FixedGates? GatesOf(Formation asked, int id, KalmanGains gains)
    {
        AgentController controller = asked.CreateController(id);
        if (!(asked.Predicts(id) || controller.Options.Detects) || controller.Design.Model.Saved is null)
        {
            return null;
        }

        // A miss holds the errors of two readings.
        double LeastWidth(double deviation, int j) =>
            Math.Max(FixedGates.Deviations * Math.Sqrt(2) * deviation, controller.Design.Region.Resolution(j, controller.Setup.Coupling));
        double[] noise = Sensor.Each(asked.MeasurementNoiseOf(id), asked.States);
        return new([.. noise.Select(LeastWidth)], noise, Filters(gains));
    }

    private Formation WithGains(KalmanGains[] gains, Formation asked) => Formation with
    {
        Followers =
        [
            .. Formation.Followers.Select((one, at) =>
                one with { Saved = one.Saved! with { FilterGains = gains[at], Gates = GatesOf(asked, at + 1, gains[at]) } }),
        ],
    };

    /// <summary>The gains with which the estimate is the reading.</summary>
    private KalmanGains Exact()
    {
        KalmanGains gains = new(Formation.States + (2 * Formation.Inputs), [.. Enumerable.Range(0, Formation.States)]);
        Array.Fill(gains.ProcessNoise, 1);
        gains.Advance();
        return gains;
    }

    private RunResult Run(Formation formation, Action<LocalTeam, World>? observe)
    {
        World world = new(formation, threads: 1);
        LocalTeam team = new(world);
        return Simulator.Run(world, team, _ => observe?.Invoke(team, world), _stop);
    }
}
