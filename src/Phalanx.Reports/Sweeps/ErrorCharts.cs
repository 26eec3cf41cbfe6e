using Phalanx.Reports.Pages;
using Phalanx.Reports.Statistics;
using Phalanx.Simulation;

namespace Phalanx.Reports.Sweeps;

/// <summary>The team's error against time: for each setting, a line with a band over the seeds. All charts share their axes.</summary>
internal static class ErrorCharts
{
    /// <summary>Below so many decades under the first error lies only round-off; above so many over it, only lost runs.</summary>
    private const int DecadesBelow = 8, DecadesAbove = 3;

    /// <summary>None if no run kept its curve.</summary>
    public static IReadOnlyList<Chart> Of(SweepSubject sweep) =>
        Of([.. sweep.Settings.Where(group => group.Runs.Any(run => run.Curve is not null)).Select(BandOf)]);

    public static IReadOnlyList<Chart> OfRun(double[] times, double[] errors) =>
        Of([new Band("This run", 1, times, errors, errors, errors)]);

    private static Chart[] Of(Band[] bands)
    {
        if (bands.Length == 0)
        {
            return [];
        }

        double[] shown =
            [.. bands.SelectMany(band => band.Low.Concat(band.High)).Where(error => error is > 0 and < double.PositiveInfinity)];
        double typical = Math.Max(bands.Max(band => band.Median[0]), new Sample(shown).Median is > 0 and var middle ? middle : 1e-300);
        double top = shown.Length == 0 ? 0 : Math.Ceiling(Math.Min(Math.Log10(shown.Max()), Math.Log10(typical) + DecadesAbove));
        double bottom = shown.Length == 0 ? -1 : Math.Floor(Math.Max(Math.Log10(shown.Min()), Math.Log10(typical) - DecadesBelow));
        Axis y = Axis.Log("Team error ‖χ‖") with { Range = (Math.Pow(10, Math.Min(bottom, top - 1)), Math.Pow(10, top)) };
        Axis x = new("Time (s)") { Range = (0, bands.Max(band => band.Times[^1]) is > 0 and var end ? end : 1) };
        int charts = 1 + ((bands.Length - 1) / Color.SeriesCount);
        return [.. bands.Chunk(1 + ((bands.Length - 1) / charts)).Select(some => Draw(some, x, y))];
    }

    private static Chart Draw(Band[] bands, Axis x, Axis y)
    {
        int fewest = bands.Min(band => band.Seeds), most = bands.Max(band => band.Seeds);
        Chart chart = new("Error against time", x, y)
        {
            Caption = most == 1 ? "One seed for each setting."
                : $"The median over {(fewest < most ? $"{fewest} to " : "")}{most} seeds, in a band from the 10th to the 90th percentile. "
                    + "A run that has diverged counts as above the chart.",
        };
        double[] Drawn(double[] errors) => [.. errors.Select(error => Math.Clamp(error, y.Range!.Value.From / 10, y.Range.Value.To * 10))];
        foreach ((int index, Band band) in bands.Index().Where(each => each.Item.Seeds > 1))
        {
            chart.Add(new(SeriesKind.Band, band.Name, band.Times, Drawn(band.High))
            {
                Low = Drawn(band.Low),
                High = Drawn(band.High),
                Color = Color.Series(index),
                InLegend = false,
            });
        }

        foreach ((int index, Band band) in bands.Index())
        {
            chart.Line(band.Name, band.Times, Drawn(band.Median), Color.Series(index));
        }

        return chart;
    }

    private static Band BandOf(RunGroup group)
    {
        SweptRun[] runs = [.. group.Runs.Where(run => run.Curve is not null)];
        static double At(SweptRun run, int k) =>
            k < run.Curve!.Errors.Length ? run.Curve.Errors[k] : run.Status == RunStatus.Diverged ? double.PositiveInfinity : double.NaN;
        Sample[] instants =
            [.. Enumerable.Range(0, runs.Max(run => run.Curve!.Errors.Length)).Select(k => new Sample(runs.Select(run => At(run, k))))];
        double[] Quantiles(double share) => [.. instants.Select(sample => sample.Quantile(share))];
        double[] times = [.. instants.Select((_, k) => k * runs[0].Curve!.Interval)];
        return new(group.Name, runs.Length, times, Quantiles(0.1), Quantiles(0.5), Quantiles(0.9));
    }

    private sealed record Band(string Name, int Seeds, double[] Times, double[] Low, double[] Median, double[] High);
}
