using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// One table of a scenario, checked against the format. A faulty value is reported once and then reads as absent, so that
/// reading goes on and finds the other errors.
/// </summary>
internal sealed class Section
{
    private readonly OrderedDictionary<string, Entry> _given = [];
    private readonly Dictionary<string, Node> _defaults = [];
    private readonly HashSet<string> _faulty = [];
    private readonly ErrorList _errors;
    private readonly int _position;

    /// <summary>The follower for which its expressions were worked out, if they were.</summary>
    private readonly int? _whose;

    public Section(Table table, TableNode node, ErrorList errors, int position = 1, int? whose = null)
    {
        _whose = whose;
        Table = table;
        Place = node.Place;
        _errors = errors;
        _position = position;
        foreach (Entry entry in node.Entries)
        {
            Read(entry);
        }

        if (table.Alternatives.Where(Has).ToArray() is [var first, var second, ..])
        {
            Fail(second, $"cannot be given together with {table.PathOf(first)}. Keep one of the two.");
        }
    }

    public Table Table { get; }

    public Place Place { get; }

    /// <summary>The valid keys that the user gave, in their order.</summary>
    public IEnumerable<Entry> Given => _given.Values;

    public bool IsFaulty => _faulty.Count > 0;

    /// <summary>The keys whose errors have been reported.</summary>
    public IReadOnlySet<string> Faulty => _faulty;

    /// <summary>The given value, or else the default. Null if there is neither, or the value is "auto" or faulty.</summary>
    public Node? this[string key] => _faulty.Contains(key) || ReferenceEquals(Written(key), Key.Auto) ? null : Written(key);

    /// <summary>Whether the user gave the key a value, be it right or wrong.</summary>
    public bool Has(string key) => _faulty.Contains(key) || (_given.ContainsKey(key) && this[key] is not null);

    /// <summary>A name for the key that no other table's has, as --set would write it: attack.2.signal.</summary>
    public string Label(string key) => Table.PathOf(Table.Repeats ? $"{_position}.{key}" : key);

    public double? Number(string key) => (this[key] as NumberNode)?.Value;

    /// <summary>The entries of a list; a lone value counts as a list of one.</summary>
    public IReadOnlyList<Node>? Items(string key) => this[key] switch { ListNode list => list.Items, { } one => [one], _ => null };

    public string? Text(string key) => (this[key] as TextNode)?.Value;

    /// <summary>Gives a default that depends on the rest of the scenario.</summary>
    public void Default(string key, Node value) => _defaults[key] = value;

    /// <summary>Replaces a value by one that will mean the same in the output folder.</summary>
    public void Restate(string key, Node value) => _given[key] = new Entry(key, Place, value);

    /// <summary>Counts every key as faulty, because the table's own error has been reported.</summary>
    public void GiveUp() => _faulty.UnionWith(Table.Keys.Select(key => key.Name));

    /// <summary>The same for one key.</summary>
    public void GiveUp(string key) => _faulty.Add(key);

    /// <summary>Reports the key if it is absent.</summary>
    public void Require(string key)
    {
        if (!Has(key))
        {
            string where = Table.Name.Length == 0 ? "at the top of the file" : $"under {Table.Header}";
            Fail(key, $"is missing; add it {where}. {Table.Find(key)!.Meaning}");
        }
    }

    /// <summary>Reports a fault of a key, at its value or the given part of it. The message follows the key's name.</summary>
    public void Fail(string key, string message, Node? at = null)
    {
        _faulty.Add(key);
        Place place = at?.Place is { Source: not null } part ? part : _given.GetValueOrDefault(key)?.Value.Place ?? Place;
        _errors.Add(place, $"{Table.PathOf(key)}{(_whose is { } id ? $", for follower {id}," : "")} {message}");
    }

    /// <summary>The table with every default filled in, in the order of the format.</summary>
    public TableNode Filled()
    {
        IEnumerable<string> displaced = Table.Alternatives.Any(Has) ? Table.Alternatives.Where(key => !Has(key)) : [];
        IEnumerable<string> keys = Table.AnyKey is null ? Table.Keys.Select(key => key.Name).Except(displaced) : _given.Keys;
        return new(Place, [.. keys.Where(key => Written(key) is not null).Select(key => new Entry(key, Place, Written(key)!))]);
    }

    private Node? Written(string key) =>
        _given.GetValueOrDefault(key)?.Value ?? _defaults.GetValueOrDefault(key) ?? Table.Find(key)?.Default;

    private void Read(Entry entry)
    {
        Key? key = Table.Find(entry.Name);
        if ((key?.Shape ?? Table.AnyKey) is not { } shape)
        {
            ReportUnknown(entry);
            return;
        }

        Node? value = key is { AllowsAuto: true } && Key.IsAuto(entry.Value)
            ? Key.Auto
            : shape.Conform(entry.Value, (wrong, why) => Fail(entry.Name, why, wrong));
        if (value is not null)
        {
            _given[entry.Name] = entry with { Value = value };
        }
    }

    private void ReportUnknown(Entry entry)
    {
        bool atTop = Table.Name.Length == 0;
        string[] names =
            [.. Table.Keys.Select(key => key.Name).Concat(atTop ? ScenarioFormat.Tables.Select(table => table.Name) : [])];
        Table[] owners = [.. ScenarioFormat.Tables.Prepend(ScenarioFormat.Top).Where(table => table.Find(entry.Name) is not null)];
        string? closest = Suggestion.Closest(entry.Name, names);
        string advice = (owners, closest) switch
        {
            ([{ Name: "" }, ..], _) => "It belongs at the top of the file, above the first table.",
            ([_, ..], null) => $"It belongs under {Wording.List(owners.Select(owner => owner.Header), "or")}.",
            _ => Suggestion.For(entry.Name, names),
        };

        // What was misspelt is not also missing.
        _faulty.Add(closest is not null && !_given.ContainsKey(closest) ? closest : entry.Name);
        string what = atTop && entry.Value is TableNode or ListNode { Items: [TableNode, ..] } ? "table" : "key";
        _errors.Add(entry.Place, $"unknown {what} {Wording.Quote(entry.Name)}{(atTop ? "" : $" in {Table.Header}")}. {advice}");
    }
}
