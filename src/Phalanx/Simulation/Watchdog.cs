using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Stops a run that has blown up, and says which agent went first and why, as far as that can be seen.</summary>
internal sealed class Watchdog(World world, ITeam team)
{
    /// <summary>A run has diverged when χ is this many times anything that it started with.</summary>
    private const double Runaway = 1e6;
    private const double AtLimit = 0.9;
    private readonly double _bound = Runaway * world.Followers
        .Select(follower => Math.Max(Dense.MaxAbs(follower.State), Dense.MaxAbs(follower.Offset)))
        .Append(Math.Max(world.Error, world.Formation.SettlingRadius))
        .Where(double.IsFinite)
        .Append(0)
        .Max();

    /// <summary>For each follower, the share of recent steps in which a command was at its limit.</summary>
    private readonly double[] _saturated = new double[world.Followers.Length];
    private readonly double[] _lastSize = [.. world.Followers.Select(follower => Dense.Norm(follower.State))];
    private readonly double[] _growth = new double[world.Followers.Length];

    /// <summary>Checks the states, before the controllers see them.</summary>
    public RunFailure? CheckStates()
    {
        if (world.Error <= _bound)
        {
            return null;
        }

        if (!Dense.IsFinite(world.Leader))
        {
            return Failure(0, "its state is not finite; check leader.drift");
        }

        FollowerBody worst = world.Followers.FirstOrDefault(follower => !Dense.IsFinite(follower.State) || !Dense.IsFinite(follower.Offset))
            ?? world.Followers.MaxBy(follower => Distance(follower))!;
        return Dense.MaxAbs(world.Leader) > Dense.MaxAbs(worst.State) * 10
            ? Failure(0, "its state ran away; check leader.drift")
            : Failure(worst.Id, Cause(worst));
    }

    /// <summary>Checks the controllers, once the commands are set.</summary>
    public RunFailure? CheckControllers()
    {
        for (int index = 0; index < _saturated.Length; index++)
        {
            FollowerBody follower = world.Followers[index];
            bool isSaturated = false;
            for (int l = 0; l < follower.Command.Length; l++)
            {
                isSaturated |= follower.Ranges[l].Use(follower.Command[l]) > AtLimit;
            }

            _saturated[index] += ((isSaturated ? 1 : 0) - _saturated[index]) / Math.Min(world.Step + 1, 50);
            double size = Dense.Norm(follower.State);
            (_growth[index], _lastSize[index]) = (_lastSize[index] > 0 ? size / _lastSize[index] : 1, size);
            if ((team.ControllerAt(index)?.Fault ?? team.ReadoutAt(index)?.Fault) is { } fault)
            {
                return Failure(follower.Id, fault);
            }
        }

        return null;
    }

    /// <summary>What stands out at the end of a run that has not settled.</summary>
    public IEnumerable<string> Notes()
    {
        int[] saturated = [.. world.Followers.Where(follower => _saturated[follower.Id - 1] > 0.5).Select(follower => follower.Id)];
        if (saturated.Length > 0)
        {
            string who = saturated.Length == 1 ? $"Follower {saturated[0]}" : $"Follower {saturated[0]} and {saturated.Length - 1} more";
            yield return $"{who} ended at the input limit: the input is too weak for this error, drift or attack.";
        }
    }

    private double Distance(FollowerBody follower) =>
        follower.State.Select((value, j) => Math.Abs(world.Formation.ErrorIn(j, value - follower.Offset[j] - world.Leader[j]))).Max();

    private string Cause(FollowerBody follower)
    {
        int index = follower.Id - 1;
        AgentController? controller = team.ControllerAt(index);
        bool isFinite = Dense.IsFinite(follower.State) && Dense.IsFinite(follower.Offset);
        string likely =
            _saturated[index] > 0.5 ? "Its command was at the input limit: the input is too weak for this error, drift or attack."
            : !isFinite && _growth[index] < 1.5
                ? "Its equations may be undefined there, as with a division by zero or the root of a negative number."
            : _growth[index] > 1.5
                ? "It grew faster than the step can follow: shorten time.step, raise time.substeps, or start nearer the slot."
            : controller?.Options.Kind == ControllerKind.None ? "It has no controller."
            : controller?.Report().Notes is [string note, ..] ? note
            : "Its command was inside the limit, so the closed loop itself is unstable; try more pinning or a shorter time.step.";
        return $"{(isFinite ? "its error grew without bound" : "its state is not finite")}. {likely.TrimEnd('.')}";
    }

    private RunFailure Failure(int agent, string cause) => new(
        agent, world.Time, FormattableString.Invariant($"{(agent == 0 ? "The leader" : $"Follower {agent}")} diverged at t = {world.Time:G6}: {cause}."));
}
