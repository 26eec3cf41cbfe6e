using Phalanx.Files.Toml;
using Phalanx.Graphs;
using Phalanx.Missions;
using Phalanx.Simulation;
using static Phalanx.Files.Scenarios.Format.Shape;

namespace Phalanx.Files.Scenarios.Format;

/// <summary>
/// Every table and key of a scenario. The reader, its suggestions, the filled-in scenario and the JSON Schema all follow this
/// list. The keys of a controller's options are in <see cref="OptionTables"/>.
/// </summary>
internal static class ScenarioFormat
{
    public const int Version = 1;
    public const string Informed = "informed";

    private static readonly Shape FollowerId = Whole(1, ScenarioLimits.Followers);
    private static readonly Shape PerFollower =
        Either("a list, or a list with one row per follower", ExpressionList, ExpressionRows);
    private static readonly TextNode All = new(default, "all");

    public static Table Top { get; } = new("", "A team of machines to keep in formation.",
    [
        new("format", Exactly(Version), "The version of the format: format = 1."),
        new("extends", Text, "A scenario file to start from. Tables merge key by key; lists are replaced."),
        new("name", Text, "A title for the summary and the report."),
        new("seed", Whole(0, ScenarioLimits.Seed), "Seeds the random parameters, the noise, the attacks and the probes.", Is(0)),
    ]);

    public static Table Time { get; } = new("time", "How long to run, and how finely.",
    [
        new("duration", Positive, "How long to run."),
        new("step", Positive, "The control period. A command is held through it."),
        new("substeps", Whole(1, 100_000), "The Runge-Kutta steps in a control period.", Is(1)),
    ]);

    public static Table Model { get; } = new("model", "The names that expressions and results use.",
    [
        new("states", Names, "The names of the states."),
        new("inputs", Names, "The names of the inputs."),
        new("positions", Names, "The states that are drawn and measured for separation.", ListNode.Empty),
        new("angles", Names, "The states, in radians, whose errors wrap to (-pi, pi]."),
        new("measured", Names, "The states that the sensors give; the others are estimated. By default, all."),
    ]);

    public static Table Parameters { get; } = new("parameters", "Named numbers, expressions, or lists by follower.", [])
    {
        AnyKey = Either("a number, an expression in quotes, or a list with one number per follower", Real, Text, Numbers),
    };

    public static Table Leader { get; } = new("leader", "The leader. By default it rests at the origin.",
    [
        new("drift", ExpressionList, "Its rate of change, one expression per state; [] for none.", ListNode.Empty),
        new("waypoints", Matrix, "In place of drift: rows of a time and the positions, which it passes smoothly from rest to rest."),
        new(
            "route",
            Choice(Keyword.All<RouteShape>()),
            "The curve through the waypoints. By default bounded: each coordinate stays between its two waypoints."),
        new("path", Text, "In place of drift: a CSV file of the time and states."),
        new("initial", ExpressionList, "Its state at t = 0."),
        new("turn_offsets", Flag, "Whether the followers' offsets turn with its heading."),
        new("body", Flag, "Whether the followers must keep safety.distance from it."),
    ])
    { Alternatives = ["drift", "waypoints", "path"] };

    public static Table Followers { get; } = new("followers", "The followers, each with dx/dt = f + g u + d w.",
    [
        new("count", FollowerId, "The number of followers.", Is(1)),
        new("drift", ExpressionList, "f, one expression per state. Controllers never see it."),
        new("nominal_drift", ExpressionList, "What controllers are told of f, right or wrong: one expression per state; [] for nothing."),
        new("input_matrix", ExpressionRows, "g, one row per state and one column per input."),
        new("nominal_input_matrix", ExpressionRows, "The g that controllers are told, right or wrong; [] for the true one."),
        new(
            "input_limit",
            Either("a number, or a list with one per input", Expression, ExpressionList, ExpressionRows),
            "The limit of each input."),
        new(
            "input_range",
            Either("[low, high], or a list with one such row per input", ExpressionList, ExpressionRows),
            "[low, high] for all inputs, or one such row for each, in place of input_limit."),
        new(
            "input_rate",
            OneOrEach(PositiveOrInfinite),
            "The most that a command may change in a unit of time: one for all inputs, or one for each. The controller keeps it."),
        new(
            "disturbance_matrix",
            ExpressionRows,
            "d, one row per state and one column per disturbance; [] for none.",
            ListNode.Empty),
        new("disturbance", ExpressionList, "w, one expression per column of disturbance_matrix; [] for none.", ListNode.Empty),
        new("offset", PerFollower, "The place to hold relative to the leader, one entry per state. It may depend on t."),
        new("initial", PerFollower, "The state at t = 0. By default, the follower's place in the formation.", Key.Auto),
        new("initial_scale", Expression, "Multiplies the initial formation error.", Is(1)),
        new("headway", Expression, "A time. Each link's wanted gap grows by it times the follower's own velocity.", Is(0)),
    ])
    { Alternatives = ["input_limit", "input_range"] };

    public static Table Follower { get; } = new("follower", "Keys of [followers] for one follower alone.",
    [
        new("id", FollowerId, "The follower's number, from 1."),
        .. Followers.Keys.Where(key => key.Name != "count").Select(key => key with { Default = null }),
        new("Q", Computed(Weight), "Its own cost.Q."),
        new("R", Computed(Weight), "Its own cost.R."),
    ])
    { Repeats = true, Alternatives = Followers.Alternatives };

    public static Table Maneuver { get; } = new("maneuver", "A smooth change to new offsets.",
    [
        new("start", NotNegative, "When it begins."),
        new("duration", Positive, "How long it takes."),
        new("offset", PerFollower, "The new place relative to the leader: one entry per state, or one per position."),
    ])
    { Repeats = true };

    public static Table Safety => OptionTables.Safety;

    public static Table Obstacle { get; } = new("obstacle", "A disc or ball to keep safety.distance from.",
    [
        new("center", Numbers, "Its centre, one number per position."),
        new("radius", NotNegative, "Its radius."),
    ])
    { Repeats = true };

    public static Table Actuator { get; } = Mixed(new("actuator", "What stands between a command and the plant. Controllers never see it.",
    [
        new("lag", OneOrEach(NotNegative), "The time constant of a first-order lag: one for all inputs, or one for each.", Is(0)),
        new("delay", OneOrEach(NotNegative), "The time until a command arrives: one for all inputs, or one for each.", Is(0)),
        new(
            "rate_limit",
            OneOrEach(PositiveOrInfinite),
            "The most that an input changes in a unit of time: one for all inputs, or one for each.",
            Is(double.PositiveInfinity)),
        new("dead_zone", OneOrEach(NotNegative), "The size of a command that does nothing: one for all inputs, or one for each.", Is(0)),
    ]));

    public static Table Sensor { get; } = Mixed(new("sensor", "What stands between a state and its reading. Controllers never see it.",
    [
        new("resolution", OneOrEach(NotNegative), "The step to which readings are rounded: one for all states, or one for each.", Is(0)),
        new("period", OneOrEach(NotNegative), "The time for which a reading is held: one for all states, or one for each.", Is(0)),
        new("delay", OneOrEach(NotNegative), "The time by which a reading is late: one for all states, or one for each.", Is(0)),
        new("missing", OneOrEach(Fraction), "The chance that a reading is NaN: one for all states, or one for each.", Is(0)),
        new("outliers", OneOrEach(Fraction), "The chance that a reading is wild: one for all states, or one for each.", Is(0)),
        new("outlier_size", OneOrEach(NotNegative), "How far off a wild reading is: one for all states, or one for each.", Is(0)),
    ]));

    public static Table Graph { get; } = new("graph", "Who hears whom. By default every follower hears the leader alone.",
    [
        new(
            "adjacency",
            List("a list of rows", List("a list of numbers", Either("a number, 0 or more, or an expression in t", NotNegative, Text))),
            "Row i has the weights with which i hears each follower."),
        new(
            "edges",
            List("a list of [from, to] or [from, to, weight]", ExpressionList),
            "Links [from, to] or [from, to, weight]: 'to' hears 'from'."),
        new("kind", Choice(Keyword.All<GraphShape>()), "A regular graph whose links work both ways."),
        new(
            "pinning",
            Either("a list, or an expression in i and t", Expression, ExpressionList),
            "The weight with which each follower hears the leader."),
        new(
            "leaders",
            OneOrEach(FollowerId),
            "Followers that lead in place of agent 0: they hear nobody and get no command. With [], the team has only to agree."),
    ])
    { Alternatives = ["adjacency", "edges", "kind"] };

    public static Table Coupling { get; } = new("coupling", "Physical links, over which sum_j in a drift sums. Controllers never see them.",
    [
        Graph.Find("adjacency")! with { Meaning = "Row i has the weights with which each follower acts on i." },
        Graph.Find("edges")! with { Meaning = "Links [from, to] or [from, to, weight]: 'from' acts on 'to'." },
        Graph.Find("kind")!,
        Graph.Find("pinning")! with { Meaning = "The weight with which the leader acts on each follower." },
    ])
    { Alternatives = Graph.Alternatives };

    public static Table Attack { get; } = new("attack", "An attack, on for the whole of each step that starts in [start, end).",
    [
        new("kind", Choice(AttackReader.Kinds), "What is attacked.", new TextNode(default, "actuator")),
        new("start", Either(NotNegative.Expected, NotNegative, Text), "When it begins. It may be drawn, as in uniform(2, 4).", Is(0)),
        new("end", Either(NotNegativeOrInfinite.Expected, NotNegativeOrInfinite, Text), "When it ends.", Is(double.PositiveInfinity)),
        new("when", Expression, "An expression in t. The attack acts only while it is above 0."),
        new(
            "targets",
            Either("a list of followers, \"all\" or an expression in i", OneOrEach(FollowerId), Text),
            "The followers it hits.",
            All),
        new("signal", ExpressionList, "What is added: one expression per input (actuator), state (sensor) or number of the part (link)."),
        new("noise", NotNegative, "The standard deviation of white noise on each number of the signal."),
        new("part", Choice(Keyword.All<MessagePart>()), "link: the part of the message that is falsified. By default, the state."),
        new("bound", NotNegative, "worst-case: the largest injection on each input."),
        new("gamma", NotNegative, "worst-case: the attacker's gamma. At 0 it always uses the whole bound."),
        new("from", Either("a list of agents, or \"all\"", OneOrEach(Whole(0, ScenarioLimits.Followers)), Choice(All.Value)),
            "link, replay, dropout, delay: the senders whose messages it hits. 0 is the leader."),
        new("probability", Fraction, "dropout: the chance that a message is lost."),
        new("steps", Whole(0, DelayAttack.MaxSteps), "delay, replay: how many control periods old a message is."),
    ])
    { Repeats = true };

    public static Table Noise { get; } = Mixed(new("noise", "Noise on what the followers measure, and on how they move.",
    [
        new("measurement", OneOrEach(NotNegative), "The standard deviation: one for all states, or one for each.", Is(0)),
        new(
            "process",
            OneOrEach(NotNegative),
            "The intensity of white noise on the rates, as variance per unit of time: one for all states, or one for each.",
            Is(0)),
    ]));

    public static Table Cost { get; } = Mixed(OptionTables.Cost);

    /// <summary>The options, and what only a scenario can give: expressions, and a gain that is worked out from the plant.</summary>
    public static Table Controller { get; } = OptionTables.Controller with
    {
        Keys =
        [
            .. OptionTables.Controller.Keys.Select(key => key.Name != "gain" ? key : key with
            {
                Shape = Either($"{key.Shape.Expected}, or \"{Informed}\"", key.Shape, Choice(Informed)),
                Meaning = $"{key.Meaning} \"{Informed}\" is the Riccati gain of the true linearisation.",
            }),
            new(
                "law",
                Either("a list with one expression per input", Expression, ExpressionList),
                "custom: the command, one expression per input, in the measured states, chi_<state>, t, i, parameters and memory."),
            new(
                "memory",
                Named("a table of name = [initial value, rate]", List("[initial value, rate]", Expression)),
                "custom: the law's own states, each as name = [initial value, rate]."),
            new("trigger", Expression,
                "A follower sends only when this is above 0. It sees what a law does, with sent_<state> and sent_t."),
        ],
    };

    public static Table Critic => OptionTables.Critic;

    public static Table Learning => OptionTables.Learning;

    public static Table Defense => OptionTables.Defense;

    public static Table Metrics { get; } = new("metrics", "How a run is judged.",
    [
        new("settling_radius", Positive, "The team has settled once the norm of all chi stays within this.", Is(0.5)),
        new(
            "tolerance",
            OneOrEach(PositiveOrInfinite),
            "The formation error that counts as in place: one for all states, or one for each. If given, it decides the status."),
    ]);

    /// <summary>The tables below the top level, in the order in which they are written.</summary>
    public static IReadOnlyList<Table> Tables { get; } =
    [
        Time, Model, Parameters, Leader, Followers, Follower, Maneuver, Safety, Obstacle, Actuator, Sensor, Graph, Coupling, Attack,
        Noise, Cost, Controller, Critic, Learning, Defense, Metrics,
    ];

    /// <summary>The keys that name a file. What a sweep's results depend on includes each of those files.</summary>
    public static IReadOnlyList<FileKey> FileKeys => [new(Leader, "path", ScenarioLimits.PathBytes), SavedFile];

    public static FileKey SavedFile => new(Controller, "saved", ScenarioLimits.ControllerBytes);

    /// <summary>The table of this name, in any letter case.</summary>
    public static Table? Find(string name) =>
        Tables.FirstOrDefault(table => table.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The table with an expression allowed for each of its numbers.</summary>
    private static Table Mixed(Table table) => table with
    {
        Keys = [.. table.Keys.Select(key => key.Shape == Flag || key.Shape == Expression ? key : key with { Shape = Computed(key.Shape) })],
    };

    private static NumberNode Is(double value) => new(default, value);
}
