using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>A team to simulate: its machines, who hears whom, its controllers, and what is done to it.</summary>
public sealed record Formation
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

    /// <summary>The states, by their place from 0, whose errors wrap to (-π, π].</summary>
    public IReadOnlyList<int> Angles { get; init; } = [];

    /// <summary>The states, by their place from 0, in which distances are measured.</summary>
    public IReadOnlyList<int> Positions { get; init; } = [];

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

    /// <summary>The states that no sensor gives.</summary>
    internal int[] Unmeasured => Measured is null ? [] : [.. Enumerable.Range(0, States).Except(Measured)];

    internal bool HasMeasurementNoise => Dense.MaxAbs(MeasurementNoise) > 0;

    internal bool HasInexactReadings => HasMeasurementNoise || !Sensor.IsIdeal;

    internal bool HasProcessNoise => Dense.MaxAbs(ProcessNoise) > 0;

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
        Neighbors = Graph?.HeardBy(id) ?? [new(0)],
        SettlingRadius = Math.Min(SettlingRadius, Tolerance?.Min() ?? SettlingRadius),
        Seed = Seed,
    };

    /// <summary>One state's part of the formation error x - x₀ - h, taken the short way round if it is an angle.</summary>
    internal double ErrorIn(int state, double difference) =>
        Angles.Count > 0 && Angles.Contains(state) ? Angle.Wrap(difference) : difference;

    internal ControllerKind KindOf(int id) => Followers[id - 1].Saved?.Kind ?? SharedOrOwn(id).Kind;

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
        return Followers[id - 1].Saved is { } saved ? AgentController.Frozen(setup, saved, Controller) : new(setup, OptionsOf(id));
    }

    /// <summary>Checks everything but the options of the control law, which are checked when a controller is created.</summary>
    internal void Validate()
    {
        SettingException.RequirePositive(Duration, "time.duration");
        SettingException.RequirePositive(Step, "time.step");
        SettingException.Require(Substeps >= 1, "time.substeps", "must be 1 or more");
        SettingException.RequirePositive(SettlingRadius, "metrics.settling_radius");
        SettingException.Require(Followers.Count > 0, "followers.count", "must be 1 or more");
        SettingException.Require(Graph is null || Graph.Count == Followers.Count, "graph", $"must have {Followers.Count} followers");
        if (Graph?.Unreachable() is [int lost, ..])
        {
            throw new SettingException("graph", $"leaves follower {lost} out of the leader's reach; pin it, or let it hear one that is");
        }

        SettingException.RequireVector(Leader?.Initial ?? new double[States], States, "leader.initial", "state");
        SettingException.RequireVector(MeasurementNoise ?? new double[States], States, "noise.measurement", "state");
        SettingException.Require(MeasurementNoise?.All(deviation => deviation >= 0) ?? true, "noise.measurement", "must be 0 or more");
        SettingException.RequireVector(ProcessNoise ?? new double[States], States, "noise.process", "state");
        SettingException.Require(ProcessNoise?.All(intensity => intensity >= 0) ?? true, "noise.process", "must be 0 or more");
        SettingException.Require(
            Tolerance is null || (Tolerance.Length == States && Tolerance.All(bound => bound > 0)),
            "metrics.tolerance",
            "must hold one number above 0 for each state");
        SettingException.Require(
            Positions.All(j => j >= 0 && j < States) && Positions.Distinct().Count() == Positions.Count,
            "model.positions",
            "must list states by their place, from 0, each once");
        Controller.Safety.Validate(Positions.Count, States);
        Actuator.Validate(Inputs, Step);
        Sensor.Validate(States, Step);
        SettingException.Require(
            Measured is null || (Measured.Count > 0 && Unmeasured.Length + Measured.Count == States),
            "model.measured",
            "must list at least one state by its place, from 0, each once");
        SettingException.Require(
            Angles.All(j => j >= 0 && j < States) && Angles.Distinct().Count() == Angles.Count,
            "model.angles",
            "must list states by their place, from 0, each once");
        foreach (Follower follower in Followers)
        {
            SettingException.Require(
                follower.Plant.States == States && follower.Plant.Inputs == Inputs, "followers", "must all have as many states and inputs");
            SettingException.RequireVector(follower.Initial, States, "followers.initial", "state");
            SettingException.RequireVector(follower.Offset ?? follower.Initial, States, "followers.offset", "state");
            if (follower.InputRange is { } ranges)
            {
                SettingException.Require(
                    ranges.Count == Inputs, "followers.input_range", $"has {ranges.Count} ranges; give {Inputs}, one per input");
            }
            else
            {
                SettingException.RequireVector(follower.InputLimit, Inputs, "followers.input_limit", "input");
            }

            SettingException.Require(double.IsFinite(follower.InitialScale), "followers.initial_scale", "must be finite");
        }

        foreach (Attack attack in Attacks)
        {
            attack.Validate(Followers.Count);
        }
    }

    private ControllerOptions SharedOrOwn(int id) => Followers[id - 1].Law is { } law ? Controller with { Law = law } : Controller;
}
