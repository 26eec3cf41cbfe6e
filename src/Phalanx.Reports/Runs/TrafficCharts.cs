using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;

namespace Phalanx.Reports.Runs;

/// <summary>When each follower sent, and when each link was up: a row for each, with a bar for each stretch.</summary>
internal static class TrafficCharts
{
    public static IEnumerable<Chart> Of(RecordedRun run)
    {
        TrafficRecorder traffic = run.Record.Traffic;
        if (traffic.Sends.Length > 0)
        {
            string some = traffic.Sends.Length < run.Count ? $" These are the first {traffic.Sends.Length}." : "";
            yield return Rows(
                run, "When each follower sent", "Follower", $"They sent in {Format.Percent(run.Result.MessagesSent)} of the steps.{some}",
                [.. traffic.Sends.Select((spans, k) => ($"{k + 1}", spans))]);
        }

        if (traffic.Links.Length > 0)
        {
            yield return Rows(
                run, "When each link was up", "Link",
                "A link is down while it has no weight, or an attack loses all of its messages. "
                + $"At most {TrafficRecorder.MostRows} are shown.",
                [.. traffic.Links.Select(each => ($"{each.Link.From} → {each.Listener}", each.Up))]);
        }
    }

    private static Chart Rows(RecordedRun run, string title, string label, string caption, (string Name, Spans Spans)[] rows)
    {
        double period = run.Formation.Step, blur = period * rows.Max(row => row.Spans.Blur);
        Axis x = new("Time (s)") { Range = (0, run.Record.End) }, y = new(label) { Categories = [.. rows.Select(row => row.Name)] };
        Chart chart = new(title, x, y) { Caption = caption + (blur > 0 ? $" Gaps of up to {Format.Instant(blur)} may be closed." : "") };
        foreach ((int index, (string name, Spans spans)) in rows.Index())
        {
            // A message is a tick, which stays visible however short its step.
            (double X, double Y)[] points =
            [
                .. spans.Times(period).SelectMany(span => new[]
                {
                    (span.From, index - 0.3), (span.From, index + 0.3), (span.From, index), (span.To, index), (double.NaN, double.NaN),
                }),
            ];
            chart.Add(new(SeriesKind.Line, name, [.. points.Select(point => point.X)], [.. points.Select(point => point.Y)])
            {
                Color = Color.Series(0),
                InLegend = false,
            });
        }

        return chart;
    }
}
