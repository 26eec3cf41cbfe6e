using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Stops a run that has blown up, and says which agent went first and why, as far as that can be seen.</summary>
internal sealed class Watchdog(World world, ITeam team)
{
    /// <summary>A run has diverged when χ is this many times anything that it started with.</summary>
    private const double Runaway = 1e6;

    /// <summary>A state that grows by this factor in one step is blowing up. <see cref="Cause"/> says so in words.</summary>
    private const double FastGrowth = 1.5;

    private const double AtLimit = 0.9;
    private const int RecentSteps = 50;
    private readonly LeaderTrail _trail = new(world);
    private readonly double _bound = Runaway * world.Followers
        .Select(follower => Math.Max(Dense.MaxAbs(follower.State), Dense.MaxAbs(follower.Offset)))
        .Append(Math.Max(world.Error, world.Formation.SettlingRadius))
        .Where(double.IsFinite)
        .Append(0)
        .Max();

    /// <summary>For each follower, the share of recent steps in which a command was at its limit.</summary>
    private readonly double[] _saturated = new double[world.Followers.Length];

    /// <summary>For each follower, the last step at which it had hardly been saturated of late.</summary>
    private readonly long[] _lastAtEase = new long[world.Followers.Length];
    private readonly double[] _lastSize = [.. world.Followers.Select(follower => Dense.Norm(follower.State))];
    private readonly double[] _growth = new double[world.Followers.Length];

    private Action<int>? _watch;

    /// <summary>Whether the input that holds a slot follows from the plant and agent 0.</summary>
    private bool KnowsSlots => world.Formation.OutsidePhysics is null && world.Graph.Leaders is null;

    /// <summary>Checks the states, before the controllers see them.</summary>
    public RunFailure? CheckStates()
    {
        if (world.Error <= _bound)
        {
            return null;
        }

        if (world.Graph.Leaders is null && !Dense.IsFinite(world.Leader))
        {
            return Failure(0, "its state is not finite; check leader.drift");
        }

        FollowerBody worst = world.Followers.FirstOrDefault(follower => !IsFinite(follower)) ?? world.Followers.MaxBy(Distance)!;
        return world.Graph.Leaders is null && Dense.MaxAbs(world.Leader) > Dense.MaxAbs(worst.State) * 10
            ? Failure(0, "its state ran away; check leader.drift")
            : OfUndefinedKey(worst) ?? Failure(worst.Id, Cause(worst));
    }

    /// <summary>Checks the controllers, once the commands are set.</summary>
    public RunFailure? CheckControllers()
    {
        _trail.Record();
        _watch ??= Watch;
        world.Workers.ForEach(_watch);
        for (int index = 0; index < _saturated.Length; index++)
        {
            if (team.FaultAt(index) is { } fault)
            {
                return Failure(index + 1, fault) with { Exception = team.ControllerAt(index)?.Thrown };
            }
        }

        return null;
    }

    /// <summary>What stands out at the end of a run that has not settled.</summary>
    public IEnumerable<string> Notes()
    {
        IEnumerable<int> saturated = world.Formation.Ids.Where(id => IsSaturated(id - 1));
        foreach (int[] ids in saturated.GroupBy(id => OverloadOf(id - 1) is null).Select(group => group.ToArray()))
        {
            string who = ids.Length == 1 ? $"Follower {ids[0]}" : $"Follower {ids[0]} and {ids.Length - 1} more";
            yield return $"{who} ended at or near the input limit{WhySaturated(ids[0] - 1)}";
        }
    }

    /// <summary>A sentence on a key that leaves some controller without readings at the end; null if none does.</summary>
    public string? Blindness() =>
        world.Followers.Select(follower => Undefined.InReadings(world, follower)).FirstOrDefault(key => key is not null) is { } key
            ? $"{key} is undefined at the end of the run, so a controller cannot use its readings."
            : null;

    private static bool IsFinite(FollowerBody follower) => Dense.IsFinite(follower.State) && Dense.IsFinite(follower.Offset);

    private void Watch(int index)
    {
        FollowerBody follower = world.Followers[index];
        bool isSaturated = false;
        for (int l = 0; l < follower.Command.Length; l++)
        {
            isSaturated |= follower.Ranges[l].Use(follower.Command[l]) > AtLimit;
        }

        _saturated[index] += ((isSaturated ? 1 : 0) - _saturated[index]) / Math.Min(world.Step + 1, RecentSteps);
        _lastAtEase[index] = _saturated[index] < 0.1 ? world.Step : _lastAtEase[index];
        double size = Dense.Norm(follower.State);
        _growth[index] = _lastSize[index] > 0 ? size / _lastSize[index] : 1;
        _lastSize[index] = size;
    }

    private bool IsSaturated(int index) => _saturated[index] > 0.5 && world.Formation.KindOf(index + 1) != ControllerKind.None;

    /// <summary>The most that holding its slot took beyond a range since a follower became saturated; null if it never did.</summary>
    private Overload? OverloadOf(int index)
    {
        Overload? worst = null;
        foreach (LeaderSample leader in KnowsSlots ? _trail.Since(_lastAtEase[index] - RecentSteps) : [])
        {
            SlotDynamics dynamics = new(world, index + 1, leader, world.Attacks);
            double[] holding = dynamics.HoldingInput();
            for (int l = 0; l < holding.Length; l++)
            {
                double use = dynamics.Use(holding, l);
                worst = double.IsFinite(use) && use > (worst?.Use ?? 1) ? new(use, l, leader.Time, dynamics.IsAttacked) : worst;
            }
        }

        return worst;
    }

    /// <summary>Saturation is as often the effect of a lost run as its cause, so only a slot out of reach blames the input.</summary>
    private string WhySaturated(int index) => OverloadOf(index) is var (_, input, time, isAttacked)
        ? FormattableString.Invariant($": the input is too weak. At t = {time:G4}, holding the slot{(isAttacked ? " under attack" : "")} ")
            + FormattableString.Invariant($"needed input {input + 1} beyond its range.")
        : !KnowsSlots ? ". The input may be too weak, the start too far out, or the loop unstable."
        : ", though holding the slot was not seen to need more. The start may be too far out, or the loop unstable.";

    private double Distance(FollowerBody follower) =>
        follower.State.Select((value, j) => Math.Abs(world.Formation.ErrorIn(j, value - follower.Place[j] - world.Leader[j]))).Max();

    /// <summary>A state that was growing fast has overflowed, which is no equation's fault.</summary>
    private bool SeemsUndefined(FollowerBody follower) => !IsFinite(follower) && _growth[follower.Id - 1] < FastGrowth;

    private RunFailure? OfUndefinedKey(FollowerBody follower)
    {
        if (!SeemsUndefined(follower) || Undefined.InLastStep(world, follower) is not { } key)
        {
            return null;
        }

        string cause = $"its state is not finite. {key} is undefined there, as with a division by zero or the root of a negative number";
        return Failure(follower.Id, cause) with { IsUndefined = true };
    }

    private string Cause(FollowerBody follower)
    {
        int index = follower.Id - 1;
        AgentController? controller = team.ControllerAt(index);
        string likely =
            IsSaturated(index) ? $"Its command was at or near the input limit{WhySaturated(index)}"
            : SeemsUndefined(follower)
                ? "Its equations may be undefined there, as with a division by zero or the root of a negative number."
            : _growth[index] > FastGrowth
                ? "It grew by more than half in one step. If the plant is stable, shorten time.step or raise time.substeps."
            : world.Formation.KindOf(follower.Id) == ControllerKind.None ? "It has no controller."
            : world.Formation.KindOf(follower.Id) == ControllerKind.Custom
                ? "Its command was mostly inside the limit. Check the law's signs: a positive χ calls for a push the other way."
            : controller?.Report().Notes is [string note, ..] ? note
            : "Its command was mostly inside the limit. 'phalanx check' tests the step, the gains and the graph.";
        return $"{(IsFinite(follower) ? "its error grew without bound" : "its state is not finite")}. {likely.TrimEnd('.')}";
    }

    private RunFailure Failure(int agent, string cause) => new(
        agent,
        world.Time,
        FormattableString.Invariant($"{(agent == 0 ? "The leader" : $"Follower {agent}")} diverged at t = {world.Time:G6}: {cause}."));

    private readonly record struct Overload(double Use, int Input, double Time, bool IsAttacked);
}
