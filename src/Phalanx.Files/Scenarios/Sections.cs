using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>A scenario split into its tables. A table that is not written is there all the same, with its defaults.</summary>
internal sealed class Sections
{
    private readonly Dictionary<string, Section[]> _sections = [];

    public Sections(TableNode root, ErrorList errors)
    {
        TableNode topKeys = root with { Entries = [.. root.Entries.Where(entry => ScenarioFormat.Find(entry.Name) is null)] };
        Top = new Section(ScenarioFormat.Top, topKeys, errors);
        foreach (Table table in ScenarioFormat.Tables)
        {
            Node? node = root[table.Name];
            IReadOnlyList<Node> written = node switch { null => [], ListNode list when table.Repeats => list.Items, _ => [node] };
            if (written.FirstOrDefault(item => item is not TableNode) is { } wrong)
            {
                errors.Add(
                    wrong.Place,
                    $"{table.Name} must be a table, not {wrong.Describe()}. Put its keys under a line {table.Header}.");
            }

            Section[] found = [.. written.OfType<TableNode>().Select((keys, k) => new Section(table, keys, errors, k + 1))];
            _sections[table.Name] = found.Length > 0 || table.Repeats
                ? found
                : [new Section(table, root with { Entries = [] }, errors)];

            // The keys of a table that is misspelt or malformed are not also missing.
            if (found.Length == 0 && !table.Repeats && (node is not null || Top.Faulty.Contains(table.Name)))
            {
                this[table].GiveUp();
            }
        }
    }

    public Section Top { get; }

    public Section this[Table table] => _sections[table.Name][0];

    public IReadOnlyList<Section> All(Table table) => _sections[table.Name];

    /// <summary>The whole scenario with every default filled in.</summary>
    public TableNode Filled()
    {
        Node Value(Table table) =>
            table.Repeats ? new ListNode(Top.Place, [.. All(table).Select(one => one.Filled())]) : this[table].Filled();
        IEnumerable<Entry> tables = ScenarioFormat.Tables.Select(table => new Entry(table.Name, Top.Place, Value(table)));
        return new TableNode(
            Top.Place, [.. Top.Filled().Entries, .. tables.Where(table => table.Value is not ListNode { Items: [] })]);
    }
}
