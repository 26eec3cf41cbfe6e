using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Phalanx.Files.Toml;
using Phalanx.Numerics;

namespace Phalanx.Files.Scenarios.Format;

/// <summary>
/// Ties keys to the library's options by name: <c>replay_size</c> is <c>ReplaySize</c>. The defaults are the library's own, so
/// files and code cannot disagree; an option that is null by default is "auto".
/// </summary>
internal static class OptionKeys
{
    /// <summary>What the compiler of the native library must keep of an options record.</summary>
    public const DynamicallyAccessedMemberTypes Properties = DynamicallyAccessedMemberTypes.PublicProperties;

    public static Table Table<[DynamicallyAccessedMembers(Properties)] T>(string name, string meaning, Key[] keys)
        where T : new()
    {
        T defaults = new();
        Key WithDefault(Key key) =>
            key.Default is null && Property<T>(key) is { } property
                ? key with { Default = ToNode(property.GetValue(defaults)) }
                : key;
        return new Table(name, meaning, Array.ConvertAll(keys, WithDefault));
    }

    /// <summary>The options that have these values, and their defaults wherever <paramref name="valueOf"/> gives null.</summary>
    public static T Read<[DynamicallyAccessedMembers(Properties)] T>(Table table, Func<Key, Node?> valueOf)
        where T : class, new()
    {
        T options = new();
        foreach (Key key in table.Keys)
        {
            if (valueOf(key) is { } value and not TableNode && Property<T>(key) is { } property)
            {
                property.SetValue(
                    options, FromNode(value, Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType));
            }
        }

        return options;
    }

    /// <summary>The keys of the options that are not null.</summary>
    public static IEnumerable<(string Name, Node Value)> Write<[DynamicallyAccessedMembers(Properties)] T>(Table table, T options) =>
        table.Keys.Select(key => (key.Name, Value: ToNode(Property<T>(key)?.GetValue(options)))).Where(entry => !Key.IsAuto(entry.Value));

    // An option that is code, or a table, needs the scenario's names, so the reader sets it.
    private static PropertyInfo? Property<[DynamicallyAccessedMembers(Properties)] T>(Key key)
    {
        string name = key.Name.Replace("_", "");
        PropertyInfo? property =
            Array.Find(typeof(T).GetProperties(), known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return property?.PropertyType.IsSubclassOf(typeof(Delegate)) == false ? property : null;
    }

    private static Node ToNode(object? value) => value switch
    {
        null => Key.Auto,
        bool flag => new FlagNode(default, flag),
        int whole => new NumberNode(default, whole),
        double number => new NumberNode(default, number),
        Weight weight => ToNode(weight.Given),
        Enum member => new TextNode(default, Keyword.Of(member)),
        System.Collections.IEnumerable list => new ListNode(default, [.. list.Cast<object>().Select(ToNode)]),
        _ => throw new NotSupportedException($"An option of type {value.GetType()} needs its default in the format."),
    };

    private static object FromNode(Node node, Type type) => node switch
    {
        FlagNode flag => flag.Value,
        TextNode word => Keyword.Parse(type, word.Value),
        NumberNode number when type == typeof(double) => number.Value,
        NumberNode number when type == typeof(int) => (int)number.Value,
        NumberNode number when type == typeof(Weight) => (Weight)number.Value,
        ListNode { Items: [ListNode, ..] } when type == typeof(Weight) => Weight.Full(node.ToRows()),
        _ when type == typeof(Weight) => Weight.Diagonal(node.ToNumbers()),
        _ when type == typeof(double[][]) => node.ToRows(),
        _ when type == typeof(IReadOnlyList<int>) => Array.ConvertAll(node.ToNumbers(), number => (int)number),
        _ => node.ToNumbers(),
    };
}
