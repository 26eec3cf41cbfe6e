using System.Text;
using System.Text.Json;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Json;

/// <summary>Reads JSON into the same nodes as TOML, so that its errors have a line and a column too.</summary>
internal ref struct JsonReader
{
    private static readonly JsonReaderOptions ByHand = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
    private static readonly JsonReaderOptions Strict = new() { MaxDepth = 16 };
    private readonly ReadOnlySpan<byte> _bytes;
    private readonly bool _isStrict;
    private Utf8JsonReader _reader;
    private Place _place;
    private int _placed;

    private JsonReader(ReadOnlySpan<byte> bytes, string source, bool isStrict)
    {
        _bytes = bytes;
        _isStrict = isStrict;
        _reader = new(bytes, isStrict ? Strict : ByHand);
        _place = new(source, 1, 1);
    }

    /// <summary>
    /// The value of a text that a person may have edited. A member that is null is left out, and a null in a list is NaN.
    /// </summary>
    /// <exception cref="InputException">The text is not valid JSON.</exception>
    public static Node Read(string text, string source) => new JsonReader(Encoding.UTF8.GetBytes(text), source, isStrict: false).Root();

    /// <summary>The same for what a program sent: no comments, no deep nesting, and no member named twice.</summary>
    public static Node ReadStrictly(ReadOnlySpan<byte> bytes, string source) => new JsonReader(bytes, source, isStrict: true).Root();

    private Node Root()
    {
        try
        {
            _reader.Read();
            Node root = Value();
            _reader.Read();
            return root;
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            Place at = e is JsonException { LineNumber: { } line, BytePositionInLine: { } column }
                ? new Place(_place.Source, (int)line + 1, (int)column + 1)
                : _place;
            throw new InputException(at, "this is not valid JSON. Is it the right file, and is it whole?");
        }
    }

    private Node Value()
    {
        Place start = PlaceOfToken();
        switch (_reader.TokenType)
        {
            case JsonTokenType.StartObject:
                var entries = new List<Entry>();
                HashSet<string>? names = _isStrict ? [] : null;
                while (_reader.Read() && _reader.TokenType != JsonTokenType.EndObject)
                {
                    Place namePlace = PlaceOfToken();
                    string name = _reader.GetString()!;
                    if (names?.Add(name) == false)
                    {
                        throw new InputException(namePlace, $"{Wording.Quote(name)} is named twice.");
                    }

                    if (_reader.Read() && _reader.TokenType != JsonTokenType.Null)
                    {
                        entries.Add(new Entry(name, namePlace, Value()));
                    }
                }

                return new TableNode(start, entries);
            case JsonTokenType.StartArray:
                var items = new List<Node>();
                while (_reader.Read() && _reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(Value());
                }

                return new ListNode(start, items);
            case JsonTokenType.String:
                return new TextNode(start, _reader.GetString()!);
            case JsonTokenType.True or JsonTokenType.False:
                return new FlagNode(start, _reader.GetBoolean());
            default:
                return new NumberNode(
                    start, _reader.TokenType == JsonTokenType.Number && _reader.TryGetDouble(out double value) ? value : double.NaN);
        }
    }

    private Place PlaceOfToken()
    {
        ReadOnlySpan<byte> passed = _bytes[_placed..(int)_reader.TokenStartIndex];
        int lastBreak = passed.LastIndexOf((byte)'\n');
        int columns = Encoding.UTF8.GetCharCount(passed[(lastBreak + 1)..]);
        _place = new(_place.Source, _place.Line + passed.Count((byte)'\n'), columns + (lastBreak < 0 ? _place.Column : 1));
        _placed += passed.Length;
        return _place;
    }
}
