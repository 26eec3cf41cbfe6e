using Phalanx.Control;
using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>The true state of a run at one step, once the commands are chosen. It is a live view: copy what you keep.</summary>
public sealed class Snapshot
{
    internal Snapshot(World world, ITeam team)
    {
        World = world;
        Followers = [.. world.Followers.Select(body => new FollowerSnapshot(body, team, world))];
    }

    /// <summary>The number of the step, from 0.</summary>
    public long Step => World.Step;

    /// <summary>The time at its start.</summary>
    public double Time => World.Time;

    /// <summary>The norm of all χ stacked.</summary>
    public double Error => World.Error;

    /// <summary>The leader's state. If the graph names its own leaders, their centre; if it names none, the team's.</summary>
    public ReadOnlySpan<double> Leader => World.Leader;

    /// <summary>The followers, in order of their numbers.</summary>
    public IReadOnlyList<FollowerSnapshot> Followers { get; }

    internal World World { get; }

    /// <summary>The run's figures so far; null in a recording.</summary>
    internal Metrics? Metrics { get; init; }

    /// <summary>In a recording, which agents were not measured at this step, by number; null in a simulation.</summary>
    internal bool[]? Unmeasured { get; init; }
}

/// <summary>One follower in a <see cref="Snapshot"/>.</summary>
public sealed class FollowerSnapshot
{
    private readonly FollowerBody _body;
    private readonly World _world;
    private readonly ITeam _team;
    private readonly double[] _attack;
    private readonly double[] _disturbance;

    internal FollowerSnapshot(FollowerBody body, ITeam team, World world)
    {
        _body = body;
        _world = world;
        _team = team;
        Controller = team.ControllerAt(body.Id - 1);
        Remote = team.ReadoutAt(body.Id - 1);
        _attack = new double[body.Command.Length];
        _disturbance = new double[body.Plant.Disturbances];
    }

    /// <summary>The follower's number, from 1.</summary>
    public int Id => _body.Id;

    /// <summary>The true state.</summary>
    public ReadOnlySpan<double> State => _body.State;

    /// <summary>Its slot relative to the leader, with what a headway or the graph's leaders add to its offset.</summary>
    public ReadOnlySpan<double> Offset => _body.Place;

    /// <summary>The true coordination error χ.</summary>
    public ReadOnlySpan<double> Chi => _body.Chi;

    /// <summary>The command that is held through this step.</summary>
    public ReadOnlySpan<double> Command => _body.Command;

    /// <summary>The signal injected into the actuators at the start of this step.</summary>
    public ReadOnlySpan<double> Attack
    {
        get
        {
            _body.Injection(_attack);
            return _attack;
        }
    }

    /// <summary>The disturbance ω at the start of this step.</summary>
    public ReadOnlySpan<double> Disturbance
    {
        get
        {
            Array.Clear(_disturbance);
            _body.Plant.Disturbance(_world.Time, _body.State, _disturbance);
            return _disturbance;
        }
    }

    /// <summary>Whether it sent a message at this step.</summary>
    public bool HasSent => Controller?.IsSending ?? true;

    /// <summary>The follower's controller; null if it runs in another process.</summary>
    public AgentController? Controller { get; }

    internal RemoteReadout? Remote { get; }

    /// <summary>The controller's weights, wherever it runs. Likewise the next three.</summary>
    internal ReadOnlySpan<double> Weights => Controller is null ? Remote?.Weights : Controller.Weights;

    internal ReadOnlySpan<double> AttackEstimate => Controller is null ? Remote?.AttackEstimate : Controller.AttackEstimate;

    internal bool IsAlarmed => _team.IsAlarmed(Id - 1);

    internal SafetyState SafetyState => Controller?.SafetyState ?? Remote?.SafetyState ?? SafetyState.Clear;
}
