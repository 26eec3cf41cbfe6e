using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Toml;

namespace Phalanx.Mqtt.Protocol;

/// <summary>The members of a received JSON object, checked as they are taken. Unknown members are passed over.</summary>
internal readonly struct Fields(TableNode json)
{
    /// <summary>The largest whole number that every JSON reader keeps exact.</summary>
    public const long LargestWhole = (1L << 53) - 1;
    public const int LongestName = 128;
    public const int LongestSentence = 1000;

    public TableNode Json => json;

    /// <exception cref="FormatException">The bytes are not a JSON object.</exception>
    public static Fields Parse(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return Of(JsonReader.ReadStrictly(bytes, "the message"), "the message");
        }
        catch (InputException)
        {
            throw new FormatException("it is not JSON in UTF-8 with each member named once");
        }
    }

    /// <summary>What a packet says; null, with the drop counted, if it is malformed.</summary>
    public static T? Read<T>(Packet packet, Drops drops, Func<Fields, T> read)
        where T : class
    {
        try
        {
            return read(Parse(packet.Payload));
        }
        catch (Exception e) when (e is FormatException or InputException)
        {
            drops.Add(Drop.Malformed, packet.Address, e.Message.TrimEnd('.'));
        }

        return null;
    }

    public bool Has(string name) => Find(name) is not null;

    public Fields Inner(string name) => Of(Get(name), $"'{name}'");

    public Fields[] Inners(string name) => [.. List(Get(name), name, null).Select(item => Of(item, $"each of '{name}'"))];

    public bool Flag(string name) => Find(name) switch
    {
        null => false,
        FlagNode flag => flag.Value,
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

    private static Fields Of(Node value, string what) =>
        value is TableNode table ? new(table) : throw new FormatException($"{what} must be a JSON object");

    private static FormatException Wrong(string name, string expected) => new($"'{name}' must be {expected}");

    private static double? Finite(Node value) => value is NumberNode number && double.IsFinite(number.Value) ? number.Value : null;

    private static string TextOf(Node value, string name, int longest) =>
        value is TextNode text && text.Value.Length <= longest
            ? text.Value
            : throw Wrong(name, $"a string of at most {longest} characters");

    private static IReadOnlyList<Node> List(Node value, string name, int? length) =>
        value is ListNode list && (length is null || list.Items.Count == length)
            ? list.Items
            : throw Wrong(name, length is null ? "a list" : $"a list of {length}");

    private static double[] NumbersOf(Node value, string name, int? length) =>
    [
        .. List(value, name, length).Select(item =>
            item is NumberNode number && !double.IsInfinity(number.Value) ? number.Value : throw Wrong(name, "a list of numbers")),
    ];

    private Node? Find(string name) => json[name];

    private Node Get(string name) => Find(name) ?? throw new FormatException($"it has no '{name}'");
}
