using System.Globalization;
using System.Xml.Linq;
using Phalanx.Files.Input;
using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Print;

/// <summary>
/// Draws charts of lines and bands, with time from 0 along x and a log axis along y, one below the other in one SVG file.
/// </summary>
internal static class SvgFigure
{
    private const double Width = 640, Left = 64, Right = 16, Top = 14, PlotHeight = 280, Foot = 52, LegendRow = 18;
    private const int LongestLabel = 90;
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    public static string Of(IReadOnlyList<Chart> charts)
    {
        List<XElement> panels = [];
        double height = 0;
        foreach ((int index, Chart chart) in charts.Index())
        {
            Series[] named = [.. chart.Series.Where(series => series.InLegend)];
            panels.Add(Element("g", [("transform", $"translate(0 {Spell(height)})")], Panel(chart, $"plot-{index + 1}"), Legend(named)));
            height += Top + PlotHeight + Foot + (named.Length * LegendRow);
        }

        XElement root = Element(
            "svg",
            [
                ("width", Width), ("height", height), ("viewBox", $"0 0 {Spell(Width)} {Spell(height)}"), ("role", "img"),
                ("font-family", "Helvetica, Arial, sans-serif"), ("font-size", 12.0), ("fill", Color.Ink),
            ],
            Element("title", [], Legible(charts[0].Title)),
            Element("desc", [], Legible(charts[0].Caption ?? "")),
            Element("rect", [("width", Width), ("height", height), ("fill", "#ffffff")]),
            panels);
        return root.ToString().ReplaceLineEndings("\n") + "\n";
    }

    private static IEnumerable<XElement> Panel(Chart chart, string id)
    {
        (double low, double high) = chart.Y.Range!.Value;
        double end = chart.X.Range!.Value.To, bottom = Top + PlotHeight, middle = (Left + Width - Right) / 2;
        double X(double time) => Left + ((Width - Left - Right) * time / end);

        // A value off the scale is drawn just outside the frame, where it is clipped.
        double Y(double value) => bottom - (PlotHeight * Math.Clamp(Math.Log(value / low) / Math.Log(high / low), -0.1, 1.1));
        (string, object)[] frame = [("x", Left), ("y", Top), ("width", Width - Left - Right), ("height", PlotHeight)];
        yield return Element("clipPath", [("id", id)], Element("rect", frame));
        foreach (double time in LinearTicks(end))
        {
            yield return Line(X(time), Top, X(time), bottom, "#e4e7ec", 1);
            yield return Text(X(time), bottom + 16, "middle", Format.Number(time, 6));
        }

        foreach (double value in DecadeTicks(low, high))
        {
            yield return Line(Left, Y(value), Width - Right, Y(value), "#e4e7ec", 1);
            yield return Text(Left - 6, Y(value) + 4, "end", Format.Number(value));
        }

        string Points(double[] xs, double[] ys, bool backwards = false)
        {
            IEnumerable<string> points = xs.Zip(ys).Where(point => !double.IsNaN(point.Second))
                .Select(point => $"{Spell(X(point.First))},{Spell(Y(point.Second))}");
            return string.Join(' ', backwards ? points.Reverse() : points);
        }

        XElement Shape(Series series) => series.Kind == SeriesKind.Band
            ? Element("polygon",
            [
                ("points", $"{Points(series.X, series.High!)} {Points(series.X, series.Low!, backwards: true)}"),
                ("fill", series.Color!), ("fill-opacity", 0.22),
            ])
            : Element("polyline",
                [("points", Points(series.X, series.Y)), ("fill", "none"), ("stroke", series.Color!), ("stroke-width", series.Width)]);
        yield return Element("g", [("clip-path", $"url(#{id})")], chart.Series.Select(Shape));
        yield return Element("rect", [.. frame, ("fill", "none"), ("stroke", Color.Ink)]);
        yield return Text(middle, bottom + 34, "middle", chart.X.Label);
        yield return Element(
            "g", [("transform", $"translate(13 {Spell(Top + (PlotHeight / 2))}) rotate(-90)")], Text(0, 0, "middle", chart.Y.Label));
    }

    private static IEnumerable<XElement> Legend(Series[] named) => named.SelectMany((series, k) =>
    {
        double y = Top + PlotHeight + Foot + (k * LegendRow);
        string name = series.Name.Length <= LongestLabel ? series.Name : series.Name[..(LongestLabel - 1)] + "…";
        return new[] { Line(Left, y, Left + 24, y, $"{series.Color}", 2.5), Text(Left + 32, y + 4, "start", name) };
    });

    /// <summary>Multiples of 1, 2 or 5 times a power of ten.</summary>
    private static IEnumerable<double> LinearTicks(double end)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(end / 8)));
        double step = unit * (end / unit <= 8 ? 1 : end / unit <= 16 ? 2 : end / unit <= 40 ? 5 : 10);
        return Enumerable.Range(0, 1 + (int)((end / step) + 1e-9)).Select(k => k * step);
    }

    private static IEnumerable<double> DecadeTicks(double low, double high)
    {
        int first = (int)Math.Ceiling(Math.Log10(low) - 1e-9), last = (int)Math.Floor(Math.Log10(high) + 1e-9);
        return Enumerable.Range(first, last - first + 1).Select(power => Math.Pow(10, power));
    }

    private static XElement Line(double x1, double y1, double x2, double y2, string color, double width) =>
        Element("line", [("x1", x1), ("y1", y1), ("x2", x2), ("y2", y2), ("stroke", color), ("stroke-width", width)]);

    private static XElement Text(double x, double y, string anchor, string text) =>
        Element("text", [("x", x), ("y", y), ("text-anchor", anchor)], Legible(text));

    private static XElement Element(string name, (string Name, object Value)[] attributes, params object[] content) => new(
        Svg + name, attributes.Select(each => new XAttribute(each.Name, each.Value is double number ? Spell(number) : $"{each.Value}")),
        content);

    /// <summary>XML has no way to spell some characters.</summary>
    private static string Legible(string text) =>
        string.Concat(Wording.Printable(text).EnumerateRunes().Select(letter => letter.Value is 0xFFFE or 0xFFFF ? "\uFFFD" : $"{letter}"));

    private static string Spell(double value) => value.ToString("0.##", CultureInfo.InvariantCulture);
}
