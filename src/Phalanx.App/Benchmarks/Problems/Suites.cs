using System.Globalization;
using Phalanx.App.Benchmarks.Drawn;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.App.Benchmarks.Problems;

/// <summary>The bundled problems. They are made of the files of benchmark/ and examples/, which travel inside the program.</summary>
/// <param name="files">Takes the files that settings make them read.</param>
internal sealed class Suites(InputFiles files)
{
    /// <summary>The controller's defaults were chosen on draws below this one.</summary>
    public const int FirstDraw = 10_000;
    private const int RandomPerSeed = 100, NoisyPerSeed = 30;

    /// <summary>Each machine, with a deadline of 70% of the median time in which it settled without one when the suite was made.</summary>
    private static readonly (string Name, string Deadline)[] Machines =
    [
        ("arms", "0.476"), ("chua", "0.924"), ("crazyflie", "1.23"), ("crazyflie-planar", "1.11"), ("reactors", "0.231"),
        ("rotary-pendulums", "0.542"), ("satellites", "193"), ("ships", "9.66"), ("tanks", "116"), ("trucks", "5.18"),
        ("unicycles", "3.47"),
    ];

    private static readonly string[] StandardProblems =
        ["event-triggered", "denial-of-service", "switching-graph", "containment", "consensus", "headway", "power-grid", "mixed-team"];

    public static IReadOnlyList<string> Names { get; } =
        ["machines", "faults", "attacks", "answers", "nonlinear", "deadlines", "random", "safety", "problems"];

    public IEnumerable<Problem> Of(string suite) => suite switch
    {
        "machines" => ByGroup(Machines.SelectMany(each => MachineOf(each.Name).Conditions(suite, each.Name))),
        "faults" => ByGroup(Machines.SelectMany(each => MachineOf(each.Name).Faults(suite, each.Name))),
        "attacks" => AttackSuite.Cases.Select(each => Fixed($"attacks/{each.Name}", Goal.WithinRadius, "examples/paper", each.Settings)),
        "answers" => Answers(),
        "nonlinear" => Nonlinear(),
        "deadlines" => Deadlines(),
        "random" => [.. Random("clean", RandomPerSeed, isNoisy: false), .. Random("noisy", NoisyPerSeed, isNoisy: true)],
        "safety" => Safety(),
        "problems" => StandardProblems.Select(name => new Problem($"problems/standard/{name}", Goal.Settles, _ => WithoutLaw(name))),
        _ => [],
    };

    private static IEnumerable<Problem> ByGroup(IEnumerable<Problem> problems) =>
        problems.GroupBy(problem => problem.Name.Split('/')[1]).SelectMany(group => group);

    /// <summary>A bundled file, by its path in the repository. The path may step back, as in an 'extends'.</summary>
    public static string Text(string path)
    {
        string name = new Uri(new Uri("bundle://phalanx/"), path.Replace('\\', '/')).AbsolutePath[1..];
        using Stream? stream = typeof(Suites).Assembly.GetManifestResourceStream(name);
        return stream is null ? Examples.Text(name) : new StreamReader(stream).ReadToEnd().ReplaceLineEndings("\n");
    }

    private ScenarioSource Source(string path) => ScenarioSource.From(path + ".toml", Text, files);

    /// <summary>An example without the textbook's answer to it. Its trigger is part of the problem.</summary>
    private ScenarioSource WithoutLaw(string example) =>
        Source($"examples/{example}").Without(ScenarioFormat.Controller, "law", "memory").Without([ScenarioFormat.Defense]);

    private Machine MachineOf(string name) => new(Source($"benchmark/machines/{name}"), Text($"benchmark/machines/{name}.toml"));

    private Problem Fixed(string name, Goal goal, string path, params IReadOnlyList<string> condition) =>
        new(name, goal, _ => Source(path)) { Condition = condition };

    private Problem[] Answers()
    {
        Goal f16 = Goal.Finds(KnownPolicy.Linear([-0.1661, -0.1804, 0.4371]));
        Goal diesel = Goal.Finds(KnownPolicy.Linear(
            [10.7537, 0.3875, 0.4006, 24.8446, -13.6677, -0.1672], [8.9983, 0.2031, 0.0681, 9.2032, -5.0796, 0.0180]));
        string[] weak = ["controller.gain=[[0.35, 0, 0.55, 0], [0, 0.35, 0, 0.55]]", "defense.compensate=false"];
        return
        [
            Fixed("answers/known/f16-game", f16, "examples/f16-game"),
            Fixed("answers/known/f16-game-from-zero", f16, "examples/f16-game", "controller.gain=[[0, 0, 0]]"),
            Fixed("answers/known/diesel", diesel, "examples/diesel"),
            Fixed("answers/known/nonlinear-hjb", Goal.Finds(KnownPolicy.Cosine(1)), "examples/nonlinear-hjb"),
            Fixed("answers/known/nonlinear-hji", Goal.Finds(KnownPolicy.Cosine(0.5)), "examples/nonlinear-hji"),
            Fixed("answers/weak-start/paper", Goal.SavedLikeInformed, "examples/paper", weak),
        ];
    }

    /// <summary>The table of least costs names a file, or the number of a draw.</summary>
    private IEnumerable<Problem> Nonlinear() => Text("benchmark/nonlinear/least-costs.csv").Split('\n').Skip(1)
        .Select(line => line.Split(','))
        .Where(cells => cells.Length == 2)
        .Select(cells =>
        {
            Problem problem = long.TryParse(cells[0], CultureInfo.InvariantCulture, out long draw)
                ? new($"nonlinear/drawn/{cells[0]}", Goal.SavedLikeInformed, _ => Drawn(CurvedProblem.Text(draw)))
                : Fixed($"nonlinear/textbook/{cells[0]}", Goal.SavedLikeInformed, $"benchmark/nonlinear/{cells[0]}");
            return problem with { LeastCost = double.Parse(cells[1], CultureInfo.InvariantCulture) };
        });

    private IEnumerable<Problem> Deadlines()
    {
        (string Time, string Scale)[] ofPaper =
            [("2", "0.5"), ("2", "1"), ("2", "1.5"), ("2", "2"), ("2", "2.5"), ("6", "1"), ("6", "2.5")];
        return
        [
            .. Machines
                .Select(each => MachineOf(each.Name).Under($"deadlines/machines/{each.Name}", $"controller.deadline={each.Deadline}"))
                .Select(problem => problem with { Goal = Goal.OnTime }),
            .. ofPaper.Select(each => Fixed(
                $"deadlines/paper/{each.Time}s-scale-{each.Scale}", Goal.OnTime, "examples/paper",
                $"controller.deadline={each.Time}", $"followers.initial_scale={each.Scale}")),
            Fixed("deadlines/generous/carts", Goal.OnTime, "benchmark/deadlines/generous"),
        ];
    }

    /// <summary>Each seed draws problems of its own, so seeds that were never looked at give plants that were never tuned on.</summary>
    private IEnumerable<Problem> Random(string group, int count, bool isNoisy) => Enumerable.Range(0, count).Select(slot =>
        new Problem(
            FormattableString.Invariant($"random/{group}/{slot:00}"),
            Goal.SettlesIfSolvable,
            seed => Drawn(new RandomProblem(FirstDraw + (RandomPerSeed * seed) + slot).Text(isNoisy)))
        { IsDrawn = true });

    private ScenarioSource Drawn(string text) => ScenarioSource.From("drawn.toml", _ => text, files);

    private IEnumerable<Problem> Safety()
    {
        const int Rooms = 200;
        const string Noise = "noise.measurement=0.01";

        // From the moment that they are fastest, 30% of the limit on each input, toward the middle.
        const string Inward = "attack=[{start=2, signal=['-0.9*sign(x)', '-0.9*sign(y)']}]";
        (string Name, string File, string[] Settings)[] cases =
        [
            ("crossing/clean", "crossing", []),
            ("crossing/noisy", "crossing", [Noise]),
            ("crossing/pushed", "crossing", [Inward]),
            ("crossing/worst-case", "crossing", ["attack=[{kind='worst-case', bound=0.9}]"]),
            ("crossing/noisy-pushed", "crossing", [Noise, Inward]),
            ("crossing/slow", "crossing", ["actuator={lag=0.1, delay=0.04}"]),
            ("crossing/obstacle", "crossing", ["obstacle=[{center=[0, 0], radius=2}]"]),
            ("swap/unicycles", "unicycles", []),
            ("swap/unicycles-learned", "unicycles-learned", []),
            ("swap/crazyflies", "crazyflies", []),
            ("swap/crazyflies-learned", "crazyflies-learned", []),
        ];
        return cases.Select(each => Fixed($"safety/{each.Name}", Goal.Safe, $"benchmark/safety/{each.File}", each.Settings))
            .Concat(Enumerable.Range(0, Rooms).Select(slot => new Problem(
                FormattableString.Invariant($"safety/rooms/{slot:000}"),
                Goal.SafeInRoom,
                seed => Drawn(RoomProblem.Text(FirstDraw + (Rooms * seed) + slot)))
            { IsDrawn = true }))
            .Select(problem => problem with { Informed = [.. problem.Informed, "defense.compensate=true"] });
    }
}
