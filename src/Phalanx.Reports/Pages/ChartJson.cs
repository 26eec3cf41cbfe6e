namespace Phalanx.Reports.Pages;

/// <summary>Writes a chart as the object that charts.js draws.</summary>
internal static class ChartJson
{
    public static void Write(Chart chart, FigureJson json)
    {
        json.Object("x", () => Write(chart.X, json)).Object("y", () => Write(chart.Y, json));
        json.Flag("equal", chart.HasEqualScales).Flag("nameEnds", chart.NamesLineEnds);
        List<string> names = [.. chart.Series.Where(series => series.Color is null).Select(series => series.Name).Distinct()];
        json.Objects("series", chart.Series, series => json
            .Text("kind", series.Kind.ToString())
            .Text("name", series.Name)
            .Text("color", (series.Color ?? Color.Series(names.IndexOf(series.Name))).ToString())
            .Text("dash", series.Dash.ToString())
            .Number("width", series.Width)
            .Number("opacity", series.Opacity)
            .Flag("legend", series.InLegend)
            .Texts("labels", series.Labels)
            .Numbers("x", series.X)
            .Numbers("y", series.Y)
            .Numbers("low", series.Low)
            .Numbers("high", series.High));
        json.Objects("guides", chart.Guides.Where(guide => double.IsFinite(guide.At)), guide => json
            .Flag("vertical", guide.IsVertical)
            .Number("at", guide.At)
            .Number("to", guide.To)
            .Text("label", guide.Label)
            .Text("color", guide.Color?.ToString()));
    }

    private static void Write(Axis axis, FigureJson json) => json
        .Text("label", axis.Label)
        .Flag("log", axis.IsLog)
        .Number("from", axis.Range?.From)
        .Number("to", axis.Range?.To)
        .Texts("categories", axis.Categories);
}
