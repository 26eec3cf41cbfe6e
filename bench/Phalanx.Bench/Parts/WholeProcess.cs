using Phalanx.Files.Sweeps;

namespace Phalanx.Bench.Parts;

/// <summary>The tool as a user meets it, from the start of the process to its exit.</summary>
internal static class WholeProcess
{
    public static IEnumerable<Figure> Jobs(Workbench bench)
    {
        // A varied key makes every row different, so that a mix-up would show.
        (double Seconds, string Rows) Sweep(int runs, int jobs)
        {
            (Child process, string folder) =
                bench.Phalanx("sweep", "paper-literal", [.. Workbench.Scales(runs), "--jobs", $"{jobs}", "--no-report"]);
            return (process.Seconds, File.ReadAllText(Path.Join(folder, RunsCsv.FileName)));
        }

        double Ratio(int runs)
        {
            var (one, two) = (Sweep(runs, 1), Sweep(runs, 2));
            return one.Rows == two.Rows
                ? one.Seconds / two.Seconds
                : throw new InvalidOperationException("Two jobs gave other rows than one.");
        }

        foreach (int runs in new[] { bench.SweepRuns / 2, 5 * bench.SweepRuns })
        {
            yield return Figure.AtLeast(
                $"Speed of two jobs over one, with the same rows: {runs:N0} runs",
                Figure.Median(Enumerable.Range(0, bench.Rounds).Select(_ => Ratio(runs))),
                1.7);
        }
    }

    public static IEnumerable<Figure> Run(Workbench bench)
    {
        IEnumerable<double> seconds =
            Enumerable.Range(0, bench.IsQuick ? 1 : 5).Select(_ => bench.Phalanx("run", "paper", []).Process.Seconds);
        yield return Figure.AtMost("`phalanx run` on the paper's example, with its report", Figure.Median(seconds), 2, "s");
    }

    public static IEnumerable<Figure> Memory(Workbench bench)
    {
        List<double> peaks = [];
        foreach (int duration in bench.IsQuick ? [2, 20] : new[] { 25, 250, 2500 })
        {
            peaks.Add(
                bench.Phalanx("run", "paper", ["--set", $"time.duration={duration}"], watchesMemory: true).Process.PeakMegabytes);
            yield return Figure.Of($"Peak memory of `phalanx run`, {duration:N0} s simulated", peaks[^1], "MB");
        }

        yield return Figure.AtMost("Its growth over the last tenfold duration", peaks[^1] / peaks[^2], 1.1);
    }
}
