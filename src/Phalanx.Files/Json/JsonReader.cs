using System.Text;
using System.Text.Json;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Json;

/// <summary>Reads JSON into the same nodes as TOML, so that its errors have a line and a column too.</summary>
internal sealed class JsonReader(byte[] bytes, string source)
{
    private Place _place = new(source, 1, 1);
    private int _placed;

    /// <summary>The value of a text. A member that is null is left out, and a null in a list is NaN.</summary>
    /// <exception cref="InputException">The text is not valid JSON.</exception>
    public static Node Read(string text, string source)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        var reader = new Utf8JsonReader(
            bytes, new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        var nodes = new JsonReader(bytes, source);
        try
        {
            reader.Read();
            Node root = nodes.Value(ref reader);
            reader.Read();
            return root;
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            Place at = e is JsonException { LineNumber: { } line, BytePositionInLine: { } column }
                ? new Place(source, (int)line + 1, (int)column + 1)
                : nodes._place;
            throw new InputException(at, "this is not valid JSON. Is it the right file, and is it whole?");
        }
    }

    private Node Value(ref Utf8JsonReader reader)
    {
        Place start = PlaceOf(in reader);
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                var entries = new List<Entry>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
                {
                    (string name, Place namePlace) = (reader.GetString()!, PlaceOf(in reader));
                    if (reader.Read() && reader.TokenType != JsonTokenType.Null)
                    {
                        entries.Add(new Entry(name, namePlace, Value(ref reader)));
                    }
                }

                return new TableNode(start, entries);
            case JsonTokenType.StartArray:
                var items = new List<Node>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(Value(ref reader));
                }

                return new ListNode(start, items);
            case JsonTokenType.String:
                return new TextNode(start, reader.GetString()!);
            case JsonTokenType.True or JsonTokenType.False:
                return new FlagNode(start, reader.GetBoolean());
            default:
                return new NumberNode(
                    start, reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out double value) ? value : double.NaN);
        }
    }

    private Place PlaceOf(in Utf8JsonReader reader)
    {
        int start = (int)reader.TokenStartIndex;
        (_place, _placed) = (_place.After(Encoding.UTF8.GetString(bytes, _placed, start - _placed)), start);
        return _place;
    }
}
