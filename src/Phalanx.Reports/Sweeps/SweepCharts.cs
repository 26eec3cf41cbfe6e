using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Sweeps;

/// <summary>The charts of a sweep. However many runs there are, a series has a bounded number of points.</summary>
internal static class SweepCharts
{
    private const int MostPoints = 200;
    private const int LongestLabel = 28;
    private const string SettlingLabel = "Settling time (s)";

    /// <summary>The share of each group that has settled by each time.</summary>
    public static Chart SettledByTime(IReadOnlyList<RunGroup> groups)
    {
        Chart chart = new("Runs settled by each time", "Time (s)", new Axis("Settled (%)") { Range = (-3, 103) })
        {
            Caption = "A line that ends below 100% has runs that never settled.",
        };
        double end = 1.1 * groups.SelectMany(group => group.Successes).Select(run => run.SettlingTime ?? 0).Append(0).Max();
        foreach ((int index, RunGroup group) in groups.Index())
        {
            (double Time, double Share)[] steps =
            [
                (0, 0),
                .. group.Successes.Select(run => run.SettlingTime).OfType<double>().Order()
                    .Select((time, rank) => (time, 100.0 * (rank + 1) / group.Runs.Length))
                    .Chunk(1 + (group.Settled / MostPoints))
                    .Select(chunk => chunk[^1]),
                (end > 0 ? end : 1, 100 * group.Success),
            ];
            chart.Add(new(SeriesKind.Steps, group.Name, [.. steps.Select(step => step.Time)], [.. steps.Select(step => step.Share)])
            {
                Color = Color.Series(index),
                InLegend = groups.Count > 1,
            });
        }

        return chart;
    }

    /// <summary>Settling time, success rate and steady error against one key, with a series for each group.</summary>
    public static IEnumerable<Chart> Against(SweepSubject sweep, int keyIndex, IReadOnlyList<RunGroup> groups)
    {
        SweptKey key = sweep.Keys[keyIndex];
        int[][] bins = [.. Enumerable.Range(0, key.Values.Count).OrderBy(index => key.Numbers?[index] ?? index)
            .Chunk(1 + ((key.Values.Count - 1) / MostPoints))];
        double[] xs = [.. bins.Select((bin, at) => key.Numbers is { } numbers ? bin.Average(index => numbers[index]) : at)];
        Axis x = key.Numbers is null
            ? new(key.Key) { Categories = [.. bins.Select(bin => Short(key.Values[bin[0]]))], Range = (-0.5, bins.Length - 0.5) }
            : new(key.Key) { IsLog = IsGeometric(xs) };
        string pooled = bins[0].Length > 1 ? $" Each point pools {bins[0].Length} neighbouring values." : "";
        Chart settling = new("Settling time", x, SettlingLabel) { Caption = "Median and range of the runs that settled." + pooled };
        Chart success = new("Success rate", x, new Axis("Settled (%)") { Range = (-3, 103) })
        {
            Caption = "With 95% confidence intervals." + pooled,
        };
        Chart error = new("Steady error", x, Axis.Log("Steady error")) { Caption = "Median and range, diverged runs left out." + pooled };
        foreach ((int index, RunGroup group) in groups.Index())
        {
            ILookup<int, SweptRun> byValue = group.Runs.ToLookup(run => run.Choices[keyIndex]);
            RunGroup[] cells = [.. bins.Select(bin => new RunGroup("", bin.SelectMany(value => byValue[value])))];

            // On an axis of names, groups stand side by side, so that their error bars do not hide each other.
            double shift = key.Numbers is null ? 0.5 * (index - ((groups.Count - 1) / 2.0)) / groups.Count : 0;
            void Add(Chart chart, Func<RunGroup, Spread> measure)
            {
                Spread[] spreads = [.. cells.Select(measure)];
                SeriesKind kind = key.Numbers is null ? SeriesKind.Points : SeriesKind.LineAndPoints;
                chart.Add(new(kind, group.Name, [.. xs.Select(at => at + shift)], [.. spreads.Select(spread => spread.Median)])
                {
                    Low = [.. spreads.Select(spread => spread.Low)],
                    High = [.. spreads.Select(spread => spread.High)],
                    Color = Color.Series(index),
                    InLegend = groups.Count > 1,
                });
            }

            Add(settling, cell => cell.SettlingTime);
            Add(success, cell => new(100 * cell.Interval.Low, 100 * cell.Success, 100 * cell.Interval.High));
            Add(error, cell => cell.SteadyError);
        }

        return new[] { settling, success, error }.Where(chart => chart.Series.Any(series => series.Y.Any(double.IsFinite)));
    }

    // Values such as 0.01, 0.1 and 1 would crowd one end of a linear axis.
    private static bool IsGeometric(double[] sorted) =>
        sorted is [> 0, _, _, ..] && sorted[^1] >= 50 * sorted[0] && sorted[(sorted.Length - 1) / 2] < sorted[^1] / 5;

    private static string Short(string value) => value.Length <= LongestLabel ? value : value[..(LongestLabel - 1)] + "…";
}
