using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>All that a controller is told about its machine and its place in the team. The true drift is not among it.</summary>
public sealed record AgentSetup
{
    /// <summary>Limits that keep the work space of a step on the stack.</summary>
    internal const int MaxStates = 30;
    internal const int MaxInputs = 30;

    /// <summary>The follower's number, from 1.</summary>
    public int Id { get; init; } = 1;

    /// <summary>The number of states.</summary>
    public required int States { get; init; }

    /// <summary>The limit ū of each input, which is then kept between -ū and ū. Give this or <see cref="InputRange"/>.</summary>
    public double[] InputLimit { get; init; } = [];

    /// <summary>The range of each input; it takes the place of <see cref="InputLimit"/>.</summary>
    public IReadOnlyList<InputRange>? InputRange { get; init; }

    /// <summary>The most that each command may change in a unit of time, from 0 at first; null for no limit.</summary>
    public IReadOnlyList<double>? InputRate { get; init; }

    /// <summary>The states, by their place from 0, that give the machine's place. The safety stage needs one to three.</summary>
    public IReadOnlyList<int> Positions { get; init; } = [];

    /// <summary>The states, by their place from 0, whose errors wrap to (-π, π].</summary>
    public IReadOnlyList<int> Angles { get; init; } = [];

    /// <summary>
    /// The states, by their place from 0, that the sensors give; null for all. The others are estimated, from the kinematics in
    /// <see cref="NominalDrift"/>, and their entries in a measurement are ignored.
    /// </summary>
    public IReadOnlyList<int>? Measured { get; init; }

    /// <summary>What is known of the drift beforehand; data may overrule it. Null for nothing.</summary>
    public KnownDrift? NominalDrift { get; init; }

    /// <summary>The number of columns of the disturbance matrix d.</summary>
    public int Disturbances { get; init; }

    /// <summary>The control period.</summary>
    public required double Period { get; init; }

    /// <summary>The agents that this one hears. By default, the leader alone.</summary>
    public IReadOnlyList<Link> Neighbors { get; init; } = [new(0)];

    /// <summary>
    /// A time. Each link's wanted gap grows by it times the follower's own velocity. An agent with a lower number counts as ahead.
    /// </summary>
    public double Headway { get; init; }

    /// <summary>
    /// For a headway: the state that is the rate of each of the <see cref="Positions"/>, or of the first state without any.
    /// </summary>
    public IReadOnlyList<int> Velocities { get; init; } = [];

    /// <summary>Whether it leads the team, so that word of it is word of a leader.</summary>
    internal bool Leads { get; init; }

    /// <summary>The size of χ that counts as settled, which a deadline aims well inside; null for a fiftieth of the first error.</summary>
    public double? SettlingRadius { get; init; }

    /// <summary>Seeds the probe and the points at which the model is sampled.</summary>
    public long Seed { get; init; }

    /// <summary>Where it borrows work space. Without one it makes all of it at the start, and so never allocates.</summary>
    internal Depot? Depot { get; init; }

    internal int Inputs => InputRange?.Count ?? InputLimit.Length;

    /// <summary>The range of each input, however it was given.</summary>
    internal InputRange[] Ranges => [.. InputRange ?? InputLimit.Select(limit => new InputRange(-limit, limit))];

    internal int[] MeasuredStates => [.. Measured?.Order() ?? Enumerable.Range(0, States)];

    /// <summary>κ, the sum of the link weights.</summary>
    internal double Coupling => Neighbors.Sum(link => link.Weight);

    /// <summary>Gershgorin's bound, from this follower's row, on the eigenvalues of D⁻¹H.</summary>
    internal double StrongestMode => 1 + (Neighbors.Where(link => link.From != 0).Sum(link => link.Weight) / Coupling);

    internal static void RequireSizes(int states, int inputs)
    {
        SettingException.Require(states is >= 1 and <= MaxStates, "model.states", $"must have 1 to {MaxStates} entries");
        SettingException.Require(inputs is >= 1 and <= MaxInputs, "model.inputs", $"must have 1 to {MaxInputs} entries");
    }

    internal static void RequireStates(IReadOnlyList<int> places, int states, string key) =>
        SettingException.Require(AreDistinctStates(places, states), key, "must list states by their place, from 0, each once");

    internal static void RequireMeasured(IReadOnlyList<int>? places, int states) => SettingException.Require(
        places is null || (places.Count > 0 && AreDistinctStates(places, states)),
        "model.measured",
        "must list at least one state by its place, from 0, each once");

    /// <summary>Each state in which a headway widens the gap, with its rate.</summary>
    internal static (int Position, int Velocity)[] GapStates(IReadOnlyList<int> positions, IReadOnlyList<int> velocities) =>
        [.. positions.DefaultIfEmpty(0).Zip(velocities)];

    internal static void RequireHeadway(double headway, IReadOnlyList<int> positions, IReadOnlyList<int> velocities, int states)
    {
        SettingException.RequireNonNegative(headway, "followers.headway");
        SettingException.Require(
            headway == 0 || (velocities.Count == Math.Max(positions.Count, 1) && velocities.All(j => j >= 0 && j < states)),
            "followers.headway",
            "needs the velocities: for each position, the place of the state that is its rate");
    }

    internal void Validate()
    {
        SettingException.Require(Id >= 1, "follower.id", "must be 1 or more");
        RequireSizes(States, Inputs);
        SettingException.RequirePositive(SettlingRadius, "metrics.settling_radius");
        SettingException.Require(
            Disturbances is >= 0 and <= MaxInputs, "followers.disturbance_matrix", $"must have at most {MaxInputs} columns");
        SettingException.Require(
            InputRange is not null || InputLimit.All(limit => limit is > 0 and <= 1e150),
            "followers.input_limit",
            "must hold finite numbers above 0");
        SettingException.Require(
            Ranges.All(range => range.Low < range.High && range.Limit <= 1e150),
            "followers.input_range",
            "must hold finite numbers, with each low end below its high end");
        RequireStates(Positions, States, "model.positions");
        RequireStates(Angles, States, "model.angles");
        RequireMeasured(Measured, States);
        SettingException.Require(
            InputRate is null || (InputRate.Count == Inputs && InputRate.All(rate => rate > 0)),
            "followers.input_rate",
            "must hold one number above 0 for each input");
        RequireHeadway(Headway, Positions, Velocities, States);
        SettingException.RequirePositive(Period, "time.step");
        SettingException.Require(
            Neighbors.Count > 0
                && Neighbors.All(link => link.From >= 0 && link.From != Id && link.Weight > 0 && double.IsFinite(link.Weight))
                && Neighbors.DistinctBy(link => link.From).Count() == Neighbors.Count,
            "graph",
            $"must give follower {Id} at least one other agent to hear, each once and with a weight above 0");
    }

    private static bool AreDistinctStates(IReadOnlyList<int> places, int states) =>
        places.All(j => j >= 0 && j < states) && places.Distinct().Count() == places.Count;
}
