namespace Phalanx.Reports.Pages;

/// <summary>How a verdict, a figure or a table cell is coloured. The words must say the same without the colour.</summary>
internal enum Tone
{
    Neutral,
    Good,
    Warning,
    Bad,
}

/// <summary>The answer that the reader came for.</summary>
/// <param name="Tone">Its colour.</param>
/// <param name="Headline">The answer in a few words.</param>
/// <param name="Details">Sentences that back or qualify it.</param>
internal sealed record Verdict(Tone Tone, string Headline, params IReadOnlyList<string> Details);

/// <summary>A number that stands under the verdict.</summary>
internal sealed record KeyFigure(string Label, string Value, string? Note = null, Tone Tone = Tone.Neutral);

/// <summary>
/// A report: one HTML file that opens offline. Every string given to a page or its parts is plain text, and is escaped on the
/// way out. The same page always gives the same bytes.
/// </summary>
/// <example>
/// <code>
/// Page page = new("Pendulum") { Verdict = new(Tone.Good, "The model fits") };
/// page.KeyFigures.Add(new("Fit", Format.Percent(0.98)));
/// page.Section("Prediction").Text("On held-out data.").Charts(new Chart("Angle", "Time (s)", "rad").Line("Measured", t, y));
/// page.Write(stream);
/// </code>
/// </example>
internal sealed class Page(string title)
{
    private readonly List<Section> _sections = [];

    public string Title => title;

    public string? Subtitle { get; init; }

    public Verdict? Verdict { get; set; }

    public List<KeyFigure> KeyFigures { get; } = [];

    public IReadOnlyList<Section> Sections => _sections;

    /// <summary>Appends a section, which is also listed in the page's menu.</summary>
    public Section Section(string heading)
    {
        Section section = new(heading);
        _sections.Add(section);
        return section;
    }

    /// <summary>Writes the page as UTF-8 and leaves the stream open.</summary>
    public void Write(Stream stream)
    {
        PageWriter.WriteContent(this, stream);
        PageWriter.WriteEnd(stream);
    }
}
