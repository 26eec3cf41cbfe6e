using System.Text.Json.Nodes;
using Phalanx.Files.Sweeps;

namespace Phalanx.Bench.Parts;

/// <summary>A sweep of the printed law beside the same runs in C++ and in NumPy.</summary>
internal static class Baselines
{
    private const string Example = "paper-literal";
    private const double Tolerance = 1e-8;

    public static IEnumerable<Figure> Measure(Workbench bench)
    {
        string program = bench.Scratch("printed_law.exe"), script = Workbench.InRepository("bench/baselines/printed_law.py");
        Child.Run(bench.Compiler,
            ["-std=c++17", "-O3", "-march=native", Workbench.InRepository("bench/baselines/printed_law.cpp"), "-o", program]);
        JsonNode Cpp(int runs) => JsonNode.Parse(Child.Run(program, [$"{runs}"]).Output)!;
        JsonNode NumPy(int runs) => JsonNode.Parse(Child.Run(bench.Python, [script, $"{runs}"]).Output)!;

        JsonNode summary =
            JsonNode.Parse(File.ReadAllText(Path.Join(bench.Phalanx("run", Example, ["--no-report"]).Folder, "summary.json")))!;
        double[] ours = Results(summary, summary["agents"]!.AsArray().Select(agent => agent!["weights"]));
        double gap = new[] { Cpp(1), NumPy(1) }.Max(theirs => Gap(ours, Results(theirs, theirs["weights"]!.AsArray())));
        yield return gap <= Tolerance
            ? Figure.AtMost("Printed law: largest relative gap to C++ and NumPy", gap, Tolerance)
            : throw new InvalidOperationException($"Phalanx and the baselines differ by {gap:G3}, so they were not timed.");

        // Taking turns spreads any change in the machine's load over all three.
        List<(double Phalanx, double Cpp, double NumPy)> rounds = [];
        for (int round = 0; round < bench.Rounds; round++)
        {
            (Child sweep, RunRow[] rows) = bench.Sweep(Example, ["--seeds", $"{bench.SweepRuns}", "--jobs", "1"]);
            if (rows.Length != bench.SweepRuns || rows.Any(row => row.SteadyError != ours[0] || row.Cost != ours[1]))
            {
                throw new InvalidOperationException("The sweep's rows differ from the run that was checked.");
            }

            rounds.Add((
                sweep.Seconds / rows.Length,
                (double)Cpp(bench.SweepRuns)["seconds_per_run"]!,
                (double)NumPy(bench.IsQuick ? 1 : 5)["seconds_per_run"]!));
        }

        yield return Figure.Of(
            $"Printed law, per run of {bench.SweepRuns}: Phalanx", 1000 * Figure.Median(rounds.Select(r => r.Phalanx)), "ms");
        yield return Figure.Of("The same in C++", 1000 * Figure.Median(rounds.Select(r => r.Cpp)), "ms");
        yield return Figure.Of("The same in NumPy", 1000 * Figure.Median(rounds.Select(r => r.NumPy)), "ms");
        yield return Figure.AtMost("Time of Phalanx over C++", Figure.Median(rounds.Select(r => r.Phalanx / r.Cpp)), 0.75);
        yield return Figure.AtLeast("Time of NumPy over Phalanx", Figure.Median(rounds.Select(r => r.NumPy / r.Phalanx)), 20);
    }

    private static double[] Results(JsonNode metrics, IEnumerable<JsonNode?> weights) =>
    [
        (double)metrics["steady_error"]!,
        (double)metrics["cost"]!,
        (double)metrics["peak_input"]!,
        .. weights.SelectMany(row => row!.AsArray()).Select(weight => (double)weight!),
    ];

    private static double Gap(double[] ours, double[] theirs) =>
        ours.Length == theirs.Length ? ours.Zip(theirs, (a, b) => Math.Abs(a - b) / Math.Abs(b)).Max() : double.PositiveInfinity;
}
