namespace Phalanx.Reports.Pages;

/// <summary>A piece of a section.</summary>
internal interface IBlock
{
    void Write(Html html);
}

/// <summary>A heading and the blocks under it, in the order in which they are added.</summary>
internal sealed class Section(string heading)
{
    private readonly List<IBlock> _blocks = [];

    public string Heading => heading;

    public IReadOnlyList<IBlock> Blocks => _blocks;

    public Section Add(IBlock block)
    {
        _blocks.Add(block);
        return this;
    }

    public Section Text(string paragraph) => Add(new TextBlock("p", paragraph));

    public Section Subheading(string text) => Add(new TextBlock("h3", text));

    /// <summary>A command or a listing to copy.</summary>
    public Section Code(string text) => Add(new TextBlock("pre", text));

    public Section List(params IEnumerable<string> items) => Add(new ListBlock([.. items]));

    public Section Table(Table table) => Add(table);

    /// <summary>Charts side by side, as many to a row as fit. Those with the same x label zoom together along x.</summary>
    public Section Charts(params IEnumerable<Chart> charts) => Add(new ChartGrid([.. charts]));

    /// <summary>Appends a part that is closed until the reader opens it, and returns that part.</summary>
    public Section Folded(string summary)
    {
        Section inner = new(summary);
        Add(new FoldedBlock(inner));
        return inner;
    }

    public void WriteBlocks(Html html) => _blocks.ForEach(block => block.Write(html));

    private sealed record TextBlock(string Tag, string Text) : IBlock
    {
        public void Write(Html html) => html.Element(Tag, Text);
    }

    private sealed record ListBlock(IReadOnlyList<string> Items) : IBlock
    {
        public void Write(Html html) => html.List(Items);
    }

    private sealed record FoldedBlock(Section Inner) : IBlock
    {
        public void Write(Html html)
        {
            html.Markup("<details>").Element("summary", Inner.Heading);
            Inner.WriteBlocks(html);
            html.Markup("</details>\n");
        }
    }
}

/// <summary>Charts that share a grid.</summary>
internal sealed record ChartGrid(IReadOnlyList<Chart> Charts) : IBlock
{
    public void Write(Html html)
    {
        if (Charts.Count == 0)
        {
            return;
        }

        html.Markup("<div class=\"charts\">\n");
        foreach (Chart chart in Charts)
        {
            html.Figure("chart", chart.Title, chart.Caption, json => ChartJson.Write(chart, json));
        }

        html.Markup("</div>\n");
    }
}
