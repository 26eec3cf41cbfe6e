using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>A team to simulate: its machines, who hears whom, its controllers, and what is done to it.</summary>
public sealed partial record Formation
{
    /// <summary>How long to run.</summary>
    public required double Duration { get; init; }

    /// <summary>The control period. A command is computed at the start of a step and held through it.</summary>
    public required double Step { get; init; }

    /// <summary>The Runge-Kutta steps in a control period.</summary>
    public int Substeps { get; init; } = 1;

    /// <summary>The leader; null for one at rest at the origin.</summary>
    public Leader? Leader { get; init; }

    /// <summary>The followers, numbered from 1 in this order. They share the number of states and of inputs.</summary>
    public required IReadOnlyList<Follower> Followers { get; init; }

    /// <summary>Who hears whom; null if every follower hears the leader alone.</summary>
    public Graph? Graph { get; init; }

    /// <summary>Physical links between the plants; null for none.</summary>
    public Coupling? Coupling { get; init; }

    /// <summary>The states, by their place from 0, whose errors wrap to (-π, π].</summary>
    public IReadOnlyList<int> Angles { get; init; } = [];

    /// <summary>The states, by their place from 0, in which distances are measured.</summary>
    public IReadOnlyList<int> Positions { get; init; } = [];

    /// <inheritdoc cref="AgentSetup.Velocities"/>
    public IReadOnlyList<int> Velocities { get; init; } = [];

    /// <summary>The states, by their place from 0, that the followers' sensors give; null for all.</summary>
    public IReadOnlyList<int>? Measured { get; init; }

    /// <summary>What stands between each follower's commands and its plant. By default, nothing.</summary>
    public Actuator Actuator { get; init; } = new();

    /// <summary>What stands between each follower's state and its readings. By default, nothing but the noise.</summary>
    public Sensor Sensor { get; init; } = new();

    /// <summary>How the followers are controlled.</summary>
    public ControllerOptions Controller { get; init; } = new();

    /// <summary>The attacks.</summary>
    public IReadOnlyList<Attack> Attacks { get; init; } = [];

    /// <summary>The standard deviation of the followers' measurement noise, one number per state; null for none.</summary>
    public double[]? MeasurementNoise { get; init; }

    /// <summary>
    /// The intensity of white noise on the rate of each of the followers' states: the variance that it adds in a unit of time. Null
    /// for none.
    /// </summary>
    public double[]? ProcessNoise { get; init; }

    /// <summary>The team has settled once the norm of all χ stays within this.</summary>
    public double SettlingRadius { get; init; } = 0.5;

    /// <summary>
    /// For each state, the formation error that counts as in place. If given, the team has settled once every follower stays within
    /// it, whatever χ is.
    /// </summary>
    public double[]? Tolerance { get; init; }

    /// <summary>Seeds the noise, the attacks and the probes.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// Starts a simulator that moves the followers in place of their plants; null for none. The plants then only say what the controllers
    /// are told, and nothing is claimed from their drift.
    /// </summary>
    internal Func<PhysicsSetup, PhysicsStep>? OutsidePhysics { get; init; }

    /// <summary>When a mission changes the offsets, so that the checks can look closely there.</summary>
    internal IReadOnlyList<(double Start, double End)> ManeuverSpans { get; init; } = [];

    /// <summary>For a leader on a spline, the farthest that it swings beyond its waypoints.</summary>
    internal (double Distance, double Time)? RouteStray { get; init; }

    internal int States => Followers[0].Plant.States;

    internal int Inputs => Followers[0].Plant.Inputs;

    internal double[] LeaderStart => Leader?.Initial ?? new double[States];

    /// <summary>The states that no sensor gives.</summary>
    internal int[] Unmeasured => Measured is null ? [] : [.. Enumerable.Range(0, States).Except(Measured)];

    internal IEnumerable<int> Ids => Enumerable.Range(1, Followers.Count);

    /// <summary>The first follower that is controlled, whose kind and options stand for the team's.</summary>
    internal int First => Ids.FirstOrDefault(id => !Leads(id), 1);

    internal ControllerKind Kind => KindOf(First);

    /// <summary>The followers' actuators, each kind once.</summary>
    internal IEnumerable<Actuator> Actuators => Followers.Select(follower => follower.Actuator ?? Actuator).Distinct();

    internal bool HasFaultySensors => Followers.Select(follower => follower.Sensor ?? Sensor).Distinct().Any(sensor => !sensor.IsIdeal);

    internal bool HasMeasurementNoise => Ids.Any(id => MeasurementNoiseOf(id) is not null);

    internal bool HasInexactReadings => HasMeasurementNoise || HasFaultySensors;

    internal bool HasProcessNoise => Ids.Any(id => ProcessNoiseOf(id) is not null);

    internal bool HasHeadway => Followers.Any(follower => follower.Headway > 0);

    /// <summary>Whether the team is a line of vehicles: it has a headway, or each follower hears just the agent before it.</summary>
    internal bool IsString => HasHeadway || Ids.All(id => Graph?.HeardBy(id) is [{ From: var from }] && from == id - 1);

    /// <summary>Whether a slot is anything but the leader's state and an offset.</summary>
    internal bool HasShiftedSlots => Graph?.Leaders is not null || Velocities.Count > 0;

    /// <summary>Whether every input has a limit that is the same on both sides of 0.</summary>
    internal bool HasSymmetricRanges => Followers.All(follower => follower.Ranges.All(range => range.Middle == 0));

    /// <summary>The number of control periods; there is one sample more.</summary>
    internal long Steps => Math.Max(1, Clock.FirstStepFrom(Duration, Step));

    /// <summary>The first step of the last 40%, over which steady errors are taken.</summary>
    internal long FirstSteadyStep => Clock.FirstStepFrom(0.6 * Steps, 1);

    /// <summary>What a follower's controller may know.</summary>
    internal AgentSetup SetupOf(int id) => new()
    {
        Id = id,
        States = States,
        InputLimit = Followers[id - 1].InputLimit,
        InputRange = Followers[id - 1].InputRange,
        InputRate = Followers[id - 1].InputRate,
        NominalDrift = Followers[id - 1].NominalDrift,
        Positions = Positions,
        Angles = Angles,
        Measured = Measured,
        Disturbances = Followers[id - 1].Plant.Disturbances,
        Period = Step,
        Neighbors = Graph is null || Leads(id) ? [new(0)] : Graph.HeardBy(id),
        Leads = Leads(id),
        Headway = HeadwayOf(id),
        Velocities = Velocities,
        SettlingRadius = Math.Min(SettlingRadius, Tolerance?.Min() ?? SettlingRadius),
        Seed = Seed,
    };

    /// <summary>One state's part of the formation error x - x₀ - h, taken the short way round if it is an angle.</summary>
    internal double ErrorIn(int state, double difference) =>
        Angles.Count > 0 && Angles.Contains(state) ? Angle.Wrap(difference) : difference;

    /// <summary>Whether a follower hears nobody, in a team without agent 0.</summary>
    internal bool Leads(int id) => Graph is { Leaders: not null } && Graph.HeardBy(id).Count == 0;

    internal double HeadwayOf(int id) => Leads(id) ? 0 : Followers[id - 1].Headway;

    internal Actuator ActuatorOf(int id) => Followers[id - 1].Actuator ?? Actuator;

    internal Sensor SensorOf(int id) => Followers[id - 1].Sensor ?? Sensor;

    /// <summary>Null if it is all zero. Likewise the next.</summary>
    internal double[]? MeasurementNoiseOf(int id) => UnlessZero(Followers[id - 1].MeasurementNoise ?? MeasurementNoise);

    internal double[]? ProcessNoiseOf(int id) => UnlessZero(Followers[id - 1].ProcessNoise ?? ProcessNoise);

    internal CostOptions CostOf(int id) => Followers[id - 1].Cost ?? Controller.Cost;

    internal ControllerKind KindOf(int id) => Leads(id) ? ControllerKind.None : Followers[id - 1].Saved?.Kind ?? SharedOrOwn(id).Kind;

    /// <summary>The options that a follower's controller is made with.</summary>
    internal ControllerOptions OptionsOf(int id) =>
        SharedOrOwn(id).As(KindOf(id)) with { Gain = Followers[id - 1].Gain ?? Controller.Gain };

    /// <summary>Whether a follower's controller supplies the holding input apart from its feedback.</summary>
    internal bool Compensates(int id) => OptionsOf(id).Compensates;

    /// <summary>Whether a follower's policy acts on a filtered and predicted state, even where every state is measured.</summary>
    internal bool Predicts(int id) => KindOf(id) == ControllerKind.Irl;

    internal AgentController CreateController(int id, Depot? depot = null)
    {
        AgentSetup setup = SetupOf(id) with { Depot = depot };
        return Followers[id - 1].Saved is { } saved && !Leads(id)
            ? AgentController.Frozen(setup, saved, SharedOrOwn(id))
            : new(setup, OptionsOf(id));
    }

    private static double[]? UnlessZero(double[]? values) => Dense.MaxAbs(values) > 0 ? values : null;

    /// <summary>A follower that leads only speaks, so it keeps nothing of the team's options but the trigger.</summary>
    private ControllerOptions SharedOrOwn(int id) => Leads(id)
        ? new() { Trigger = Controller.Trigger, Cost = CostOf(id), Defense = new() { OnSilence = SilenceRule.Zero } }
        : Controller with { Law = Followers[id - 1].Law ?? Controller.Law, Cost = CostOf(id) };
}
