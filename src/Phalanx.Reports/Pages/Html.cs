using System.Net;
using System.Text;

namespace Phalanx.Reports.Pages;

/// <summary>Collects a page's body. Only <see cref="Markup"/> passes a string through as it is; never give it users' text.</summary>
internal sealed class Html(FigureJson figures)
{
    private readonly StringBuilder _text = new();

    public static string ClassOf(Tone tone) => tone switch
    {
        Tone.Good => "good",
        Tone.Warning => "warning",
        Tone.Bad => "bad",
        _ => "neutral",
    };

    public Html Markup(string markup)
    {
        _text.Append(markup);
        return this;
    }

    public Html Text(string text) => Markup(WebUtility.HtmlEncode(text));

    /// <summary>An element that holds text; nothing if the text is null.</summary>
    public Html Element(string tag, string? text, string? cssClass = null) =>
        text is null ? this : Markup(cssClass is null ? $"<{tag}>" : $"<{tag} class=\"{cssClass}\">").Text(text).Markup($"</{tag}>");

    public Html List(IReadOnlyList<string> items) =>
        items.Count == 0 ? this : items.Aggregate(Markup("<ul>"), (html, item) => html.Element("li", item)).Markup("</ul>\n");

    /// <summary>A frame that the page's script fills, with the drawer of that kind.</summary>
    public Html Figure(string kind, string title, string? caption, Action<FigureJson> write) =>
        Markup(FormattableString.Invariant($"<figure data-kind=\"{kind}\" data-figure=\"{figures.Figure(write)}\"><header>"))
            .Element("h4", title)
            .Markup("</header><div class=\"plot\"></div>")
            .Element("figcaption", caption)
            .Markup("</figure>\n");

    public override string ToString() => _text.ToString();
}
