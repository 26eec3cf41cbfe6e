using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Json;

/// <summary>
/// Builds and writes JSON. Numbers read back exactly; one that is not finite is null, since JSON has no other word for it.
/// </summary>
internal static class JsonText
{
    // These files are read by people and programs, and never pasted into a page, so only what JSON demands is escaped.
    private static readonly JsonWriterOptions Options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static JsonNode? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<double> values) => new([.. values.Select(value => Number(value))]);

    public static JsonArray Rows(IEnumerable<double[]> rows) => new([.. rows.Select(Numbers)]);

    public static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);

    /// <summary>A value of a scenario that is not a table.</summary>
    public static JsonNode? Of(Node node) => node switch
    {
        NumberNode number => Number(number.Value),
        FlagNode flag => flag.Value,
        TextNode text => text.Value,
        _ => new JsonArray([.. ((ListNode)node).Items.Select(Of)]),
    };

    /// <summary>The text that <see cref="Write"/> writes.</summary>
    public static string Spell(JsonNode root)
    {
        using var text = new MemoryStream();
        Write(text, root);
        return Encoding.UTF8.GetString(text.ToArray());
    }

    /// <summary>Writes a document, indented, with each list of numbers or names on one line.</summary>
    public static void Write(Stream stream, JsonNode root)
    {
        var buffered = new BufferedStream(stream, 1 << 16);
        var scratch = new ArrayBufferWriter<byte>();
        using var compact = new Utf8JsonWriter(scratch, Options);
        void Flat(JsonNode? value)
        {
            scratch.ResetWrittenCount();
            compact.Reset();
            value?.WriteTo(compact);
            compact.Flush();
            buffered.Write(value is null ? "null"u8 : scratch.WrittenSpan);
        }

        void NewLine(int depth)
        {
            buffered.WriteByte((byte)'\n');
            for (int level = 0; level < depth; level++)
            {
                buffered.Write("  "u8);
            }
        }

        void Nested(JsonNode? value, int depth)
        {
            if (value is not (JsonObject { Count: > 0 } or JsonArray and [JsonObject or JsonArray, ..]))
            {
                Flat(value);
                return;
            }

            buffered.Write(value is JsonObject ? "{"u8 : "["u8);
            IEnumerable<(string?, JsonNode?)> members = (value as JsonObject)?.Select(member => ((string?)member.Key, member.Value))
                ?? value.AsArray().Select(item => ((string?)null, item));
            foreach ((int index, (string? name, JsonNode? member)) in members.Index())
            {
                buffered.Write(index > 0 ? ","u8 : []);
                NewLine(depth + 1);
                if (name is not null)
                {
                    Flat(name);
                    buffered.Write(": "u8);
                }

                Nested(member, depth + 1);
            }

            NewLine(depth);
            buffered.Write(value is JsonObject ? "}"u8 : "]"u8);
        }

        Nested(root, 0);
        NewLine(0);
        buffered.Flush();
    }
}
