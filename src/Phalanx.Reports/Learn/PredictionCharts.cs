using Phalanx.Offline;
using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Learn;

/// <summary>Held-out prediction against measurement, for each state: along the time of one machine, and as a scatter of all.</summary>
internal static class PredictionCharts
{
    private const int MostOnLine = 2500;
    private const int MostInScatter = 1000;

    public static IEnumerable<Chart> Of(ValidatedFit fit, Window[] setAside, IReadOnlyList<string> names)
    {
        IntegralWindows windows = fit.Windows;
        int[] line = [.. Enumerable.Range(0, Math.Min(windows.Count, MostOnLine)).TakeWhile(index => Continues(windows, index))];
        int count = Math.Min(windows.Count, MostInScatter);
        int[] scatter = [.. Enumerable.Range(0, count).Select(k => (int)((long)k * windows.Count / count))];

        Window[][] outliers =
            [.. Window.Runs(setAside).Where(run => run[0].Track == windows[0].Track && run[0].First < windows[line[^1]].Last)];

        // A point that is not a number breaks the line at a gap.
        double[] steps = [.. line.Select(index => windows[index].Middle - windows[Math.Max(index - 1, 0)].Middle)];
        double longestStep = Math.Max(windows.Length, 3 * steps.Order().ElementAt(steps.Length / 2));
        line = [.. line.SelectMany(index => steps[index] > longestStep ? [-1, index] : new[] { index })];
        double[] times = [.. line.Select(index => index < 0 ? double.NaN : windows[index].Middle)];
        double[] rate = new double[windows.States];
        for (int state = 0; state < windows.States; state++)
        {
            double Measured(int index) => index < 0 ? double.NaN : windows.MeanRate(index)[state];
            double Predicted(int index)
            {
                fit.PredictHeldOut(Math.Max(index, 0), rate);
                return index < 0 ? double.NaN : rate[state];
            }

            Chart inTime = new Chart($"Rate of {names[state]}", "Time since the first row (s)", "Mean over a window (per s)")
            {
                Caption = line[^1] < windows.Count - 1 ? "The first part of the data; the scatter draws on all of it." : null,
            }
                .Line("Measured", times, [.. line.Select(Measured)], Color.Grey)
                .Line("Predicted", times, [.. line.Select(Predicted)], Color.Series(0));
            yield return outliers.Aggregate(inTime, (chart, run) =>
                chart.Shade(run[0].Middle, run[^1].Middle, outliers.Length == 1 ? "left out" : null));

            double[] measured = [.. scatter.Select(Measured)], ends = [measured.Min(), measured.Max()];
            Series points = new(SeriesKind.Points, "Held-out windows", measured, [.. scatter.Select(Predicted)]);
            yield return new Chart($"Predicted against measured: {names[state]}", $"Measured rate of {names[state]}", "Predicted")
                .Add(points with { Color = Color.Series(0), Opacity = 0.45 })
                .Line("Exact", ends, ends, Color.Ink, Dash.Dash);
        }
    }

    private static bool Continues(IntegralWindows windows, int index) =>
        index == 0 || (windows[index].Track == windows[0].Track && windows[index].Middle >= windows[index - 1].Middle);
}
