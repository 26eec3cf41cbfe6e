using Phalanx.Files.Input;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Phalanx.Files.Toml;

/// <summary>Reads TOML text into nodes that know their place.</summary>
internal sealed class TomlReader
{
    private const int MostKeyParts = 8;

    private readonly string _text;
    private readonly string _source;
    private readonly bool _hasLines;
    private readonly ErrorList _errors = new();

    private TomlReader(string text, string source, bool hasLines)
    {
        _text = text;
        _source = source;
        _hasLines = hasLines;
    }

    /// <summary>Parses text whose lines end in line feeds. Text from the command line has no lines to point at.</summary>
    /// <exception cref="InputException">The text is not valid TOML.</exception>
    public static TableNode Read(string text, string source, bool hasLines = true) => new TomlReader(text, source, hasLines).Read();

    private TableNode Read()
    {
        DocumentSyntax document = Parse();
        var root = new Draft(_hasLines ? new Place(_source, 1, 1) : new Place(_source));
        Fill(root, document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            if (OpenTable(root, table) is { } opened)
            {
                Fill(opened, table.Items);
            }
        }

        _errors.ThrowIfAny();
        return root.Finish();
    }

    private DocumentSyntax Parse()
    {
        string plain = TomlRepair.Plain(_text, out int? tooDeep);
        if (tooDeep is { } offset)
        {
            Place place = _hasLines ? new Place(_source, 1, 1).After(_text.AsSpan(0, offset)) : new Place(_source);
            throw new InputException(
                place, $"brackets are nested deeper than the limit of {TomlRepair.DeepestBrackets}. Is a ']' missing?");
        }

        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(plain, _source, validate: false);
        }
        catch (TomlException e)
        {
            throw new InputException(new Place(_source), $"this is not valid TOML: {e.Message}");
        }

        // After a fault the parser stumbles through the rest of the line, so only a line's first message is worth reading.
        string[] lines = document.HasErrors ? plain.Split('\n') : [];
        int lastLine = -2;
        IEnumerable<DiagnosticMessage> faults = document.Diagnostics.OrderBy(fault => fault.Span.Offset);
        foreach (DiagnosticMessage fault in faults.DistinctBy(fault => fault.Span.Start.Line))
        {
            int line = fault.Span.Start.Line;
            string? hint = TomlRepair.Hint(lines.ElementAtOrDefault(line) ?? "");
            if (hint is not null || line > lastLine + 1)
            {
                _errors.Add(PlaceOf(fault.Span), hint ?? $"this is not valid TOML. {TomlRepair.Shorten(fault.Message)}.");
            }

            lastLine = line;
        }

        _errors.ThrowIfAny();
        return document;
    }

    private Place PlaceOf(SourceSpan span) =>
        _hasLines ? new Place(_source, span.Start.Line + 1, span.Start.Column + 1) : new Place(_source);

    private string Written(SourceSpan span) => _text.Substring(span.Offset, span.Length);

    // A bare key is taken from the original text, in which it may have letters that TOML allows only in quotes.
    private List<(string Name, Place Place)> Parts(KeySyntax key) =>
    [
        .. key.DotKeys.Select(dotted => dotted.Key!).Prepend(key.Key!).Select(part => part is StringValueSyntax quoted
            ? (quoted.Value ?? "", PlaceOf(quoted.Token!.Span))
            : (Written(((BareKeySyntax)part).Key!.Span), PlaceOf(part.Span))),
    ];

    private Draft? OpenTable(Draft root, TableSyntaxBase header)
    {
        List<(string Name, Place Place)> parts = Parts(header.Name!);
        if (Parent(root, parts) is not { } parent)
        {
            return null;
        }

        (string name, Place place) = parts[^1];
        var table = new Draft(place) { HasHeader = true };
        if (parent.Members.TryAdd(name, (place, header is TableArraySyntax ? new List<Draft> { table } : table)))
        {
            return table;
        }

        switch (parent.Members[name].Value)
        {
            case List<Draft> tables when header is TableArraySyntax:
                tables.Add(table);
                return table;
            case Draft { HasHeader: false } implied when header is TableSyntax:
                implied.HasHeader = true;
                return implied;
            default:
                ReportRepeat(parent, name, place);
                return null;
        }
    }

    private Draft? Parent(Draft table, List<(string Name, Place Place)> parts)
    {
        if (parts.Count > MostKeyParts)
        {
            _errors.Add(parts[0].Place, $"this key has more than {MostKeyParts} dotted parts.");
            return null;
        }

        foreach ((string name, Place place) in parts[..^1])
        {
            table.Members.TryAdd(name, (place, new Draft(place)));
            object member = table.Members[name].Value;
            if ((member as Draft ?? (member as List<Draft>)?[^1]) is not { } inner)
            {
                ReportRepeat(table, name, place);
                return null;
            }

            table = inner;
        }

        return table;
    }

    private void Fill(Draft table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            List<(string Name, Place Place)> parts = Parts(pair.Key!);
            (string name, Place place) = parts[^1];
            if (Parent(table, parts) is { } parent && !parent.Members.TryAdd(name, (place, Value(pair.Value!))))
            {
                ReportRepeat(parent, name, place);
            }
        }
    }

    private void ReportRepeat(Draft table, string name, Place place) =>
        _errors.Add(
            place,
            $"{Wording.Quote(name)} is already given on line {Math.Max(1, table.Members[name].Place.Line)}. Keep one of the two.");

    private Node Value(ValueSyntax value)
    {
        Place place = PlaceOf(value.Span);
        switch (value)
        {
            case IntegerValueSyntax integer:
                return new NumberNode(place, integer.Value);
            case FloatValueSyntax real:
                return new NumberNode(place, real.Value);
            case BooleanValueSyntax flag:
                return new FlagNode(place, flag.Value);
            case StringValueSyntax quoted:
                return new TextNode(place, quoted.Value ?? "", Typography.Plain(Written(quoted.Token!.Span)));
            case ArraySyntax array:
                return new ListNode(place, [.. array.Items.Select(item => Value(item.Value!))]);
            case InlineTableSyntax inline:
                var table = new Draft(place);
                Fill(table, inline.Items.Select(item => item.KeyValue!));
                return table.Finish();
            default:
                _errors.Add(place, "dates and clock times have no use here. Give a number, or text in quotes.");
                return new FlagNode(place, false);
        }
    }

    /// <summary>A table that later lines may still add to. A member is a node, a draft, or a list of drafts.</summary>
    private sealed class Draft(Place place)
    {
        public OrderedDictionary<string, (Place Place, object Value)> Members { get; } = [];

        public bool HasHeader { get; set; }

        public TableNode Finish() => new(place, [.. Members.Select(m => new Entry(m.Key, m.Value.Place, m.Value.Value switch
        {
            Draft table => table.Finish(),
            List<Draft> tables => new ListNode(m.Value.Place, [.. tables.Select(table => table.Finish())]),
            var node => (Node)node,
        }))]);
    }
}
