using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Statistics;
using Phalanx.Simulation;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Sweeps;

/// <summary>
/// The tables of a sweep for a paper: each setting's mean and deviation, and its differences from the first, seed by seed.
/// </summary>
internal static class SweepTables
{
    private const int MostSettings = 200;

    /// <summary>A diverged run stopped early, so its integrals cannot be compared.</summary>
    private static readonly (string Name, Func<SweptRun, double?> Of)[] Measures =
    [
        ("Settling time (s)", run => run.IsSuccess ? run.SettlingTime : null),
        ("Steady error", run => run.SteadyError),
        ("Cost", run => run.Status == RunStatus.Diverged ? null : run.Cost),
        ("Effort", run => run.Status == RunStatus.Diverged ? null : run.Effort),
    ];

    public static IEnumerable<CaptionedTable> Of(SweepSubject sweep) =>
        [Means(sweep), .. Differences(sweep) is { } paired ? [paired] : Array.Empty<CaptionedTable>()];

    private static CaptionedTable Means(SweepSubject sweep)
    {
        Table table = new(["Setting", "Settled", "Diverged", .. Measures.Select(measure => measure.Name)]);
        foreach (RunGroup group in sweep.Settings.Take(MostSettings))
        {
            IEnumerable<Cell> cells = Measures.Select(measure => Sample.Of(group.Runs.Select(measure.Of)))
                .Select(sample => new Cell(Number(sample.Mean) + (sample.Count > 1 ? $" ± {Number(sample.Deviation, 2)}" : "")));
            table.Row(
                [group.Name, $"{Count(group.Settled)} of {Count(group.Runs.Length)}", Count(group.Count(RunStatus.Diverged)), .. cells]);
        }

        string cut =
            sweep.Settings.Count > MostSettings ? $" These are the first {MostSettings} of {Count(sweep.Settings.Count, "setting")}." : "";
        return new(
            $"{sweep.Name}: mean ± standard deviation over {Count(sweep.Seeds, "seed")}, observed in simulation. The settling time is "
            + $"that of the runs that settled, and the other figures leave out runs that diverged.{cut}"
            + string.Concat(sweep.Caveats.Select(caveat => $" {caveat}")),
            table);
    }

    /// <summary>Null if there is only one setting.</summary>
    private static CaptionedTable? Differences(SweepSubject sweep)
    {
        if (sweep.Settings.Take(MostSettings).ToArray() is not [var first, .. var others and not []])
        {
            return null;
        }

        Dictionary<int, SweptRun> bySeed = first.Runs.ToDictionary(run => run.Run % sweep.Seeds);
        int comparisons = others.Length * Measures.Length;
        Cell Compare(RunGroup group, Func<SweptRun, double?> of)
        {
            IEnumerable<double?> changes =
                group.Runs.Select(run => bySeed.TryGetValue(run.Run % sweep.Seeds, out SweptRun? twin) ? of(run) - of(twin) : null);
            Difference difference = Difference.OfNumbers(changes.OfType<double>(), Difference.Risk / comparisons);
            return new(Signed(difference.Mean))
            {
                Note = difference.HasInterval ? $"{Signed(difference.Low)}, {Signed(difference.High)}" : null,
            };
        }

        Table table = new(["Setting", .. Measures.Select(measure => measure.Name)]);
        Array.ForEach(others, group => table.Row([group.Name, .. Measures.Select(measure => Compare(group, measure.Of))]));
        return new(
            $"Paired differences from {first.Name}: the mean over the seeds at which both runs have the figure, with Student's interval. "
            + $"All {comparisons} intervals hold together with 95% confidence (Bonferroni).",
            table);
    }
}
