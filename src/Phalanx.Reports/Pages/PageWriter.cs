using System.Text;
using static System.FormattableString;

namespace Phalanx.Reports.Pages;

/// <summary>Lays a page out as one HTML file, with its style, scripts and data inside.</summary>
internal static class PageWriter
{
    // With this policy the browser itself refuses any request that leaves the file.
    private const string Head = """
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta name="generator" content="Phalanx">
        <meta http-equiv="Content-Security-Policy"
          content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
        <link rel="icon" href="data:,">

        """;

    private static readonly string[] Scripts = ["plotly.txt", "plotly.js", "charts.js", "views.js", "playback.js", "page.js"];

    /// <summary>Writes all that is this page's own. <see cref="WriteEnd"/> completes it.</summary>
    public static void WriteContent(Page page, Stream stream)
    {
        using FigureJson figures = new();
        Put(stream, new Html(figures).Markup(Head).Element("title", page.Title + " · Phalanx").Markup("\n<style>\n").ToString());
        PutResource(stream, "page.css");
        Put(stream, $"</style>\n</head>\n<body>\n{Body(page, new(figures))}<script type=\"application/json\" id=\"data\">");
        stream.Write(figures.Finish());
        Put(stream, "</script>\n");
    }

    /// <summary>Writes the megabytes of scripts with which every page ends.</summary>
    public static void WriteEnd(Stream stream)
    {
        foreach (string script in Scripts)
        {
            Put(stream, "<script>\n");
            PutResource(stream, script);
            Put(stream, "\n</script>\n");
        }

        Put(stream, "</body>\n</html>\n");
    }

    private static Html Body(Page page, Html html)
    {
        html.Markup("<main>\n<header>").Element("h1", page.Title).Element("p", page.Subtitle, "subtitle").Markup("</header>\n");
        if (page.Verdict is { } verdict)
        {
            html.Markup($"<div class=\"verdict {Html.ClassOf(verdict.Tone)}\">");
            html.Element("strong", verdict.Headline).List(verdict.Details).Markup("</div>\n");
        }

        html.Markup("<dl class=\"figures\">\n");
        foreach (KeyFigure figure in page.KeyFigures)
        {
            html.Markup("<div>").Element("dt", figure.Label).Element("dd", figure.Value, "value " + Html.ClassOf(figure.Tone));
            html.Element("dd", figure.Note).Markup("</div>\n");
        }

        html.Markup("</dl>\n<nav>");
        foreach ((int index, Section section) in page.Sections.Index())
        {
            html.Markup(Invariant($"<a href=\"#section-{index + 1}\">")).Text(section.Heading).Markup("</a>");
        }

        html.Markup("</nav>\n<noscript><p>The charts need JavaScript. Everything is inside this file.</p></noscript>\n");
        foreach ((int index, Section section) in page.Sections.Index())
        {
            html.Markup(Invariant($"<section id=\"section-{index + 1}\">")).Element("h2", section.Heading).Markup("\n");
            section.WriteBlocks(html);
            html.Markup("</section>\n");
        }

        string version = typeof(Page).Assembly.GetName().Version!.ToString(3);
        string footer = "Drag on a chart to zoom, or Tab to it and press +, −, ← or →; 0 resets it. Click a legend entry to hide it. "
            + $"Phalanx {version}, with plotly.js (MIT licence).";
        return html.Element("footer", footer).Markup("\n</main>\n");
    }

    private static void Put(Stream stream, string text) => stream.Write(Encoding.UTF8.GetBytes(text));

    private static void PutResource(Stream stream, string name)
    {
        using Stream resource = typeof(Page).Assembly.GetManifestResourceStream(name)!;
        resource.CopyTo(stream);
    }
}
