using System.Text.Json;
using Phalanx.Files.Input;

namespace Phalanx.Mqtt.Protocol;

/// <summary>The members of a received JSON object, checked as they are taken. Unknown members are passed over.</summary>
internal readonly struct Fields(JsonElement json)
{
    /// <summary>The largest whole number that every JSON reader keeps exact.</summary>
    public const long LargestWhole = (1L << 53) - 1;
    public const int LongestName = 128;
    public const int LongestSentence = 1000;

    private static readonly JsonDocumentOptions Options = new() { MaxDepth = 16, AllowDuplicateProperties = false };

    public string RawText => json.GetRawText();

    /// <summary>What a packet says; null, with the drop counted, if it is malformed.</summary>
    public static T? Read<T>(Packet packet, Drops drops, Func<Fields, T> read)
        where T : class
    {
        try
        {
            using JsonDocument document = JsonDocument.Parse(packet.Payload, Options);
            return read(Of(document.RootElement, "the message"));
        }
        catch (Exception e) when (e is FormatException or InputException)
        {
            drops.Add(Drop.Malformed, packet.Address, e.Message.TrimEnd('.'));
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            drops.Add(Drop.Malformed, packet.Address, "it is not JSON in UTF-8 with each member named once");
        }

        return null;
    }

    public bool Has(string name) => Find(name) is not null;

    public Fields Inner(string name) => Of(Get(name), $"'{name}'");

    public Fields[] Inners(string name) => [.. List(Get(name), name, null).Select(item => Of(item, $"each of '{name}'"))];

    public bool Flag(string name) => Find(name)?.ValueKind switch
    {
        null or JsonValueKind.False => false,
        JsonValueKind.True => true,
        _ => throw Wrong(name, "true or false"),
    };

    public long Whole(string name, long least = 0, long most = LargestWhole) =>
        Finite(Get(name)) is { } value && double.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw Wrong(name, $"a whole number from {least} to {most}");

    public double? Number(string name) => Find(name) is { } value ? Finite(value) ?? throw Wrong(name, "a number") : null;

    public string? Text(string name, int longest = LongestName) => Find(name) is { } value ? TextOf(value, name, longest) : null;

    public string[] Sentences(string name) => [.. List(Get(name), name, null).Select(item => TextOf(item, name, LongestSentence))];

    /// <summary>A list in which null stands for a number that is not finite, and is read as NaN.</summary>
    public double[] Numbers(string name, int? length) => NumbersOf(Get(name), name, length);

    public double[] FiniteNumbers(string name, int length) =>
        Numbers(name, length) is var values && Array.TrueForAll(values, double.IsFinite)
            ? values
            : throw Wrong(name, "finite numbers");

    public double[][] Rows(string name, int rows, int columns) =>
        [.. List(Get(name), name, rows).Select(row => NumbersOf(row, name, columns))];

    private static Fields Of(JsonElement value, string what) =>
        value.ValueKind == JsonValueKind.Object ? new(value) : throw new FormatException($"{what} must be a JSON object");

    private static FormatException Wrong(string name, string expected) => new($"'{name}' must be {expected}");

    private static double? Finite(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number) ? number : null;

    private static string TextOf(JsonElement value, string name, int longest) =>
        value.ValueKind == JsonValueKind.String && value.GetString() is { } text && text.Length <= longest
            ? text
            : throw Wrong(name, $"a string of at most {longest} characters");

    private static JsonElement.ArrayEnumerator List(JsonElement value, string name, int? length) =>
        value.ValueKind == JsonValueKind.Array && (length is null || value.GetArrayLength() == length)
            ? value.EnumerateArray()
            : throw Wrong(name, length is null ? "a list" : $"a list of {length}");

    private static double[] NumbersOf(JsonElement value, string name, int? length)
    {
        JsonElement.ArrayEnumerator items = List(value, name, length);
        double[] numbers = new double[value.GetArrayLength()];
        for (int k = 0; items.MoveNext(); k++)
        {
            numbers[k] = items.Current.ValueKind == JsonValueKind.Null
                ? double.NaN
                : Finite(items.Current) ?? throw Wrong(name, "a list of numbers");
        }

        return numbers;
    }

    private JsonElement? Find(string name) =>
        json.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private JsonElement Get(string name) => Find(name) ?? throw new FormatException($"it has no '{name}'");
}
