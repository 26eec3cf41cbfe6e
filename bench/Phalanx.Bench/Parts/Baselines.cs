using Phalanx.Files;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;
using Phalanx.Files.Toml;

namespace Phalanx.Bench.Parts;

/// <summary>A sweep of the printed law beside the same runs in C++ and in NumPy.</summary>
internal static class Baselines
{
    private const string Example = "paper-literal";
    private const double Tolerance = 1e-8;

    public static IEnumerable<Figure> Measure(Workbench bench)
    {
        string program = Compiled(bench), script = Workbench.InRepository("bench/baselines/printed_law.py");
        Members Cpp(int runs) => Parse(Child.Run(program, [$"{runs}"]).Output);
        Members NumPy(int runs) => Parse(Child.Run(bench.Python, [script, $"{runs}"]).Output);

        Members summary = Parse(File.ReadAllText(Path.Join(bench.Phalanx("run", Example, ["--no-report"]).Folder, "summary.json")));
        IReadOnlyList<Node> agents = ((ListNode)summary.Get("agents", Shape.Objects)).Items;
        double[] ours = Results(summary, agents.Select(agent => summary.Of(agent, "an agent").Numbers("weights")));
        double gap = new[] { Cpp(1), NumPy(1) }.Max(theirs => Gap(ours, Results(theirs, theirs.Get("weights", Shape.Matrix).ToRows())));
        yield return gap <= Tolerance
            ? Figure.AtMost("Printed law: largest relative gap to C++ and NumPy", gap, Tolerance)
            : throw new InvalidOperationException($"Phalanx and the baselines differ by {gap:G3}, so they were not timed.");

        double Sweep(string[] options, int checkedRuns)
        {
            (Child sweep, RunRow[] rows) = bench.Sweep(Example, [.. options, "--jobs", "1"]);
            bool agrees = rows.TakeLast(checkedRuns).All(row => row.SteadyError == ours[0] && row.Cost == ours[1]);
            return rows.Length == bench.SweepRuns && agrees
                ? sweep.Seconds / rows.Length
                : throw new InvalidOperationException("The sweep's rows differ from the run that was checked.");
        }

        // Taking turns spreads any change in the machine's load over all four.
        List<(double Scales, double Seeds, double Cpp, double NumPy)> rounds = [];
        for (int round = 0; round < bench.Rounds; round++)
        {
            rounds.Add((
                Sweep(Workbench.Scales(bench.SweepRuns), checkedRuns: 1),
                Sweep(["--seeds", $"{bench.SweepRuns}"], checkedRuns: bench.SweepRuns),
                Number(Cpp(bench.SweepRuns / 4), "seconds_per_run"),
                Number(NumPy(bench.IsQuick ? 1 : 2), "seconds_per_run")));
        }

        string sweep = $"Printed law, per run of a sweep of {bench.SweepRuns}";
        yield return Figure.Of($"{sweep} initial scales", 1000 * Figure.Median(rounds.Select(r => r.Scales)), "ms");
        yield return Figure.Of($"{sweep} seeds", 1000 * Figure.Median(rounds.Select(r => r.Seeds)), "ms");
        yield return Figure.Of("A run in C++", 1000 * Figure.Median(rounds.Select(r => r.Cpp)), "ms");
        yield return Figure.Of("A run in NumPy", 1000 * Figure.Median(rounds.Select(r => r.NumPy)), "ms");
        yield return Figure.AtMost("Time of Phalanx over C++, initial scales", Figure.Median(rounds.Select(r => r.Scales / r.Cpp)), 0.5);
        yield return Figure.AtMost("Time of Phalanx over C++, seeds", Figure.Median(rounds.Select(r => r.Seeds / r.Cpp)), 0.75);
        yield return Figure.AtLeast("Time of NumPy over Phalanx, seeds", Figure.Median(rounds.Select(r => r.NumPy / r.Seeds)), 20);
    }

    /// <summary>The time of one run in C++, by which other times are scaled to the machine.</summary>
    public static double CppSeconds(Workbench bench) =>
        Number(Parse(Child.Run(Compiled(bench), [$"{bench.SweepRuns / 4}"]).Output), "seconds_per_run");

    private static string Compiled(Workbench bench)
    {
        string program = bench.Scratch("printed_law.exe");
        Child.Run(bench.Compiler,
            ["-std=c++17", "-O3", "-march=native", Workbench.InRepository("bench/baselines/printed_law.cpp"), "-o", program]);
        return program;
    }

    private static Members Parse(string json) => new(JsonReader.Read(json, "a result"), "the result");

    private static double Number(Members result, string name) => result.Get(name, Shape.Real).ToNumbers()[0];

    private static double[] Results(Members metrics, IEnumerable<double[]> weights) =>
        [Number(metrics, "steady_error"), Number(metrics, "cost"), Number(metrics, "peak_input"), .. weights.SelectMany(row => row)];

    private static double Gap(double[] ours, double[] theirs) =>
        ours.Length == theirs.Length ? ours.Zip(theirs, (a, b) => Math.Abs(a - b) / Math.Abs(b)).Max() : double.PositiveInfinity;
}
