using System.Globalization;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>Lays one part of a scenario over another: a file over the one it extends, an override over a file.</summary>
internal static class Layers
{
    /// <summary>The document with the format's own spelling for every table and key that differs only in letter case.</summary>
    /// <exception cref="InputException">Two keys then have the same name.</exception>
    public static TableNode InStandardCase(TableNode root) => Renamed(root, entry => ScenarioFormat.Find(entry.Name) is { } table
        ? entry with { Name = table.Name, Value = InStandardCase(entry.Value, table) }
        : Renamed(entry, ScenarioFormat.Top));

    /// <summary>Tables merge key by key, and other values are replaced. A key also displaces its alternatives.</summary>
    public static TableNode Merge(TableNode lower, TableNode upper)
    {
        Entry WithoutDisplaced(Entry entry) =>
            (ScenarioFormat.Find(entry.Name), entry.Value, upper[entry.Name]) is ({ } table, TableNode old, TableNode changes)
                ? entry with { Value = Displace(table, old, changes) }
                : entry;

        return (lower with { Entries = [.. lower.Entries.Select(WithoutDisplaced)] }).Merge(upper);
    }

    /// <summary>
    /// Sets one dotted key. In attack.2.start the number picks an [[attack]]; it may be left out if there is just one.
    /// </summary>
    /// <exception cref="InputException">The key is malformed, or picks a table that is not there.</exception>
    public static TableNode Apply(TableNode root, ScenarioOverride change)
    {
        Place place = change.Value.Place;
        string[] parts = change.Key.Split('.', StringSplitOptions.TrimEntries);
        Table? table = ScenarioFormat.Find(parts[0]);
        bool isInMemory = parts is [_, var inner, _] && table == ScenarioFormat.Controller && table.Find(inner)?.Name == "memory";
        if (parts.Contains("") || parts.Length > (table is { Repeats: true } || isInMemory ? 3 : 2))
        {
            throw new InputException(
                place, $"{Wording.Quote(change.Key)} is not a key. Write TABLE.KEY, as in time.step; a list is set whole.");
        }

        TableNode Single(string name, Node value) => new(place, [new Entry(name, place, value)]);

        Node value = parts.Length == 1 ? change.Value : Single(parts[^1], change.Value);
        value = isInMemory ? Single(parts[1], value) : value;
        if (table is { Repeats: true } && parts.Length > 1)
        {
            List<Node> tables = root[table.Name] switch { ListNode list => [.. list.Items], TableNode one => [one], _ => [] };
            int index = Pick(table, tables.Count, parts.Length == 3 ? parts[1] : null, place);
            var changes = (TableNode)InStandardCase(value, table);
            tables[index] = tables[index] is TableNode old ? Displace(table, old, changes).Merge(changes) : tables[index];
            value = new ListNode(root[table.Name]!.Place, tables);
        }

        TableNode layer = InStandardCase(Single(parts[0], value));
        return layer["extends"] is null
            ? Merge(root, layer)
            : throw new InputException(place, "extends can be given only in a file.");
    }

    private static TableNode Displace(Table table, TableNode old, TableNode changes) =>
        table.Alternatives.Any(name => changes[name] is { } value && !Key.IsAuto(value))
            ? table.Alternatives.Aggregate(old, (rest, name) => rest.Without(name))
            : old;

    private static int Pick(Table table, int count, string? number, Place place)
    {
        if (int.TryParse(number ?? (count == 1 ? "1" : ""), CultureInfo.InvariantCulture, out int chosen) && chosen >= 1
            && chosen <= count)
        {
            return chosen - 1;
        }

        throw new InputException(place, count == 0
            ? $"the scenario has no {table.Header}. Set a whole list of them, as in {table.Name}=[{{KEY=VALUE, ...}}]."
            : $"the scenario has {Wording.Count(count, table.Header + " table")}. "
                + $"Pick one by its position, as in {table.Name}.{count}.KEY.");
    }

    private static Node InStandardCase(Node value, Table table) => value switch
    {
        TableNode keys => Renamed(keys, entry => Renamed(entry, table)),
        ListNode list => list with { Items = [.. list.Items.Select(item => InStandardCase(item, table))] },
        _ => value,
    };

    private static Entry Renamed(Entry entry, Table table) => entry with { Name = table.Find(entry.Name)?.Name ?? entry.Name };

    private static TableNode Renamed(TableNode table, Func<Entry, Entry> rename)
    {
        Entry[] entries = [.. table.Entries.Select(rename)];
        var names = new HashSet<string>();
        return entries.FirstOrDefault(entry => !names.Add(entry.Name)) is { } repeat
            ? throw new InputException(
                repeat.Place, $"'{repeat.Name}' is already given in another letter case. Keep one of the two.")
            : table with { Entries = entries };
    }
}
