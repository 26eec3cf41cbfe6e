namespace Phalanx.Reports.Pages;

/// <summary>An axis. A string converts to a linear one.</summary>
/// <param name="Label">The quantity and its unit.</param>
internal sealed record Axis(string Label)
{
    /// <summary>On a log axis, values of 0 or less leave a gap.</summary>
    public bool IsLog { get; init; }

    /// <summary>The range first shown, in data units; null fits the data.</summary>
    public (double From, double To)? Range { get; init; }

    /// <summary>Names for the positions 0, 1, 2 and so on, in place of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    public static implicit operator Axis(string label) => new(label);

    public static Axis Log(string label) => new(label) { IsLog = true };
}

internal enum Dash
{
    Solid,
    Dash,
    Dot,
}

internal enum SeriesKind
{
    Line,
    Steps,
    Points,
    LineAndPoints,
    Bars,
    Band,
}

/// <summary>One set of points. A value that is not finite leaves a gap.</summary>
internal sealed record Series(SeriesKind Kind, string Name, double[] X, double[] Y)
{
    /// <summary>Null takes the next colour of the palette.</summary>
    public Color? Color { get; init; }

    public Dash Dash { get; init; }

    public double Width { get; init; } = 1.6;

    public double Opacity { get; init; } = 1;

    /// <summary>Series with one name share one entry in the legend, and hide together.</summary>
    public bool InLegend { get; init; } = true;

    /// <summary>With <see cref="High"/>, the edges of a band, or the ends of the error bars of points and bars.</summary>
    public double[]? Low { get; init; }

    public double[]? High { get; init; }

    /// <summary>What each point says when the pointer is on it.</summary>
    public IReadOnlyList<string>? Labels { get; init; }
}

/// <summary>A line across a chart, or a shaded span of x if <paramref name="To"/> is given.</summary>
internal sealed record Guide(bool IsVertical, double At, string? Label, double? To = null, Color? Color = null);

/// <summary>A chart with two axes. It zooms, and saves as SVG. Thin long series first: every point goes into the file.</summary>
internal sealed class Chart(string title, Axis x, Axis y)
{
    public string Title { get; set; } = title;

    public Axis X => x;

    public Axis Y => y;

    /// <summary>A sentence under the chart on how to read it.</summary>
    public string? Caption { get; init; }

    /// <summary>Whether a unit is as long on one axis as on the other, as on a map.</summary>
    public bool HasEqualScales { get; init; }

    /// <summary>Whether lines are named at their right ends, where there is room, rather than in a legend.</summary>
    public bool NamesLineEnds { get; init; }

    public List<Series> Series { get; } = [];

    public List<Guide> Guides { get; } = [];

    public Chart Add(Series series)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(series.Y.Length, series.X.Length);
        Series.Add(series);
        return this;
    }

    public Chart Line(string name, double[] xs, double[] ys, Color? color = null, Dash dash = Dash.Solid) =>
        Add(new(SeriesKind.Line, name, xs, ys) { Color = color, Dash = dash });

    public Chart Points(string name, double[] xs, double[] ys, Color? color = null) =>
        Add(new(SeriesKind.Points, name, xs, ys) { Color = color });

    /// <summary>Bars at 0, 1, 2 and so on, for an x axis with categories. Several sets stand side by side.</summary>
    public Chart Bars(string name, double[] heights, double[]? low = null, double[]? high = null) =>
        Add(new(SeriesKind.Bars, name, [.. heights.Select((_, at) => (double)at)], heights) { Low = low, High = high });

    public Chart Band(string name, double[] xs, double[] low, double[] high) =>
        Add(new(SeriesKind.Band, name, xs, high) { Low = low, High = high, Color = Color.Grey });

    /// <summary>A horizontal line, such as a limit.</summary>
    public Chart Level(double at, string? label = null) => With(new Guide(false, at, label));

    /// <summary>A vertical line, such as an event.</summary>
    public Chart Mark(double at, string? label = null, Color? color = null) => With(new Guide(true, at, label, Color: color));

    /// <summary>Shades a span of x.</summary>
    public Chart Shade(double from, double to, string? label = null) => With(new Guide(true, from, label, to));

    private Chart With(Guide guide)
    {
        Guides.Add(guide);
        return this;
    }
}
