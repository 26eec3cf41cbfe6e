using System.Globalization;
using Phalanx.Files.Input;

namespace Phalanx.Files.Toml;

/// <summary>A value of a TOML or JSON text, and where it was written. Nodes never change, so the runs of a sweep share them.</summary>
internal abstract record Node(Place Place)
{
    /// <summary>Whether it is text, or a list with text anywhere in it.</summary>
    public bool HasText => this is TextNode || (this is ListNode list && list.Items.Any(item => item.HasText));

    /// <summary>The number, true or false that the text spells; or null.</summary>
    public static Node? Scalar(string text, Place place) => text.ToUpperInvariant() switch
    {
        "TRUE" => new FlagNode(place, true),
        "FALSE" => new FlagNode(place, false),
        "INF" or "+INF" => new NumberNode(place, double.PositiveInfinity),
        "-INF" => new NumberNode(place, double.NegativeInfinity),
        [not '_', ..] when double.TryParse(text.Replace("_", ""), NumberStyles.Float, CultureInfo.InvariantCulture, out double x) =>
            new NumberNode(place, x),
        _ => null,
    };

    /// <summary>The numbers of a list of numbers; a lone number counts as a list of one.</summary>
    public double[] ToNumbers() => [.. ((this as ListNode)?.Items ?? [this]).Select(item => ((NumberNode)item).Value)];

    /// <summary>The rows of a list of lists of numbers.</summary>
    public double[][] ToRows() => [.. ((ListNode)this).Items.Select(row => row.ToNumbers())];

    /// <summary>The value as a message names it.</summary>
    public string Describe() => this switch
    {
        NumberNode number => Wording.Number(number.Value, 15),
        TextNode text => $"the text {Wording.Quote(text.Value)}",
        FlagNode flag => flag.Value ? "true" : "false",
        ListNode { Items: [] } => "an empty list",
        ListNode { Items: [ListNode, ..] } => "a list of lists",
        ListNode { Items: [TableNode, ..] } => "a list of tables",
        ListNode => "a flat list",
        _ => "a table",
    };
}

internal sealed record NumberNode(Place Place, double Value) : Node(Place);

internal sealed record FlagNode(Place Place, bool Value) : Node(Place);

internal sealed record ListNode(Place Place, IReadOnlyList<Node> Items) : Node(Place)
{
    public static readonly ListNode Empty = new(default(Place), []);

    public static ListNode Of(IEnumerable<double> numbers) =>
        new(default, [.. numbers.Select(number => new NumberNode(default, number))]);
}

/// <summary>A string. <paramref name="Written"/> is its text in the file, quotes and escapes included.</summary>
internal sealed record TextNode(Place Place, string Value, string? Written = null) : Node(Place)
{
    /// <summary>Where the character at <paramref name="offset"/> in the value stands in the file.</summary>
    public Place PlaceOf(int offset)
    {
        if (Written is null || Place.Line == 0)
        {
            return Place;
        }

        bool multiline = Written.Length >= 6 && Written[1] == Written[0];
        int at = multiline ? Written[3] == '\n' ? 4 : 3 : 1;
        for (int read = 0; at < Written.Length - 1;)
        {
            // What an escape takes up in the file, and what it gives in the value.
            (int takes, int gives) = Written[0] == '\'' || Written[at] != '\\' ? (1, 1) : Written[at + 1] switch
            {
                'x' => (4, 1),
                'u' => (6, 1),
                'U' => (10, 1),
                ' ' or '\t' or '\n' => (Written.Length - at - Written.AsSpan(at + 1).TrimStart().Length, 0),
                _ => (2, 1),
            };
            if ((read += gives) > offset)
            {
                break;
            }

            at += takes;
        }

        return Place.After(Written.AsSpan(0, Math.Min(at, Written.Length)));
    }
}

/// <summary>A key of a table: its name, where the name stands, and its value.</summary>
internal sealed record Entry(string Name, Place Place, Node Value);

internal sealed record TableNode(Place Place, IReadOnlyList<Entry> Entries) : Node(Place)
{
    public Node? this[string name] => Entries.FirstOrDefault(entry => entry.Name == name)?.Value;

    public TableNode Without(string name) => this with { Entries = [.. Entries.Where(entry => entry.Name != name)] };

    /// <summary>
    /// This table with <paramref name="changes"/> on top: tables merge key by key, and other values are replaced.
    /// </summary>
    public TableNode Merge(TableNode changes)
    {
        var merged = new OrderedDictionary<string, Entry>(Entries.Select(entry => KeyValuePair.Create(entry.Name, entry)));
        foreach (Entry change in changes.Entries)
        {
            merged[change.Name] = (merged.GetValueOrDefault(change.Name)?.Value, change.Value) is (TableNode old, TableNode table)
                ? change with { Value = old.Merge(table) }
                : change;
        }

        // A missing key is best reported in a file, and in the one nearest to the user.
        return new TableNode(changes.Place.Line > 0 ? changes.Place : Place, [.. merged.Values]);
    }
}
