using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>A table whose numbers may be expressions in i and the parameters. It gives each follower a table of plain numbers.</summary>
internal sealed class MixedTable
{
    private readonly Section _section;
    private readonly ErrorList _errors;
    private readonly Func<int, Section?> _ownOf;
    private readonly Dictionary<Node, FixedValues> _values = new(ReferenceEqualityComparer.Instance);
    private bool _hasFailed;

    /// <summary>The keys of the table may be given again in some followers' own tables, and it may be known to be mixed already.</summary>
    public MixedTable(Section section, Binder binder, ErrorList errors, IReadOnlyDictionary<int, Section>? own = null, bool isMixed = false)
    {
        IsMixed = isMixed;
        (_section, _errors, _ownOf) = (section, errors, id => own?.GetValueOrDefault(id));
        foreach (Section table in (own?.Values ?? []).Prepend(section))
        {
            foreach (Entry entry in table.Given.Where(entry => section.Table.Find(entry.Name) is not null))
            {
                IsMixed |= table != section;
                Bind(table, entry, binder);
            }
        }

        First = Of(1);
    }

    /// <summary>Whether the followers' numbers may differ.</summary>
    public bool IsMixed { get; private set; }

    /// <summary>The first follower's table.</summary>
    public Section First { get; }

    /// <summary>What a reader makes of a follower's table; null if all are alike, or an error has been noted for an earlier one.</summary>
    public T? Own<T>(int id, Func<Section, T?> read)
        where T : class
    {
        if (!IsMixed || _hasFailed || First.IsFaulty)
        {
            return null;
        }

        Section table = Of(id);
        T? own = read(table);
        _hasFailed = table.IsFaulty;
        return own;
    }

    private static bool IsComputed(Table table, Entry entry) =>
        entry.Value.HasText && !Key.IsAuto(entry.Value) && table.Find(entry.Name)!.Shape != Shape.Expression;

    private static IEnumerable<Node> Leaves(Node node) => node is ListNode list ? list.Items.SelectMany(Leaves) : [node];

    private void Bind(Section table, Entry entry, Binder binder)
    {
        IEnumerable<Node> leaves = IsComputed(table.Table, entry) ? Leaves(entry.Value) : [];
        foreach ((int index, Node text) in leaves.Index().Where(leaf => leaf.Item is TextNode))
        {
            if (binder.Entry(table, entry.Name, text, index, Dependence.Follower) is { } term)
            {
                _values[text] = new([term]);
                IsMixed |= term.Dependence != Dependence.None;
            }
            else
            {
                table.GiveUp(entry.Name);
            }
        }
    }

    private Section Of(int id)
    {
        Section? own = _ownOf(id);
        if (_values.Count == 0 && !IsMixed)
        {
            return _section;
        }

        Node Worked(Node node) => node is ListNode list ? list with { Items = [.. list.Items.Select(Worked)] }
            : _values.TryGetValue(node, out FixedValues? value) ? new NumberNode(node.Place, value.Of(id)[0])
            : node;
        TableNode Given(Section? table) => new(
            _section.Place,
            [.. (table?.Given ?? []).Where(entry => _section.Table.Find(entry.Name) is not null && !table!.Faulty.Contains(entry.Name))
                .Select(entry => entry with { Value = Worked(entry.Value) })]);
        TableNode shared = own?.Has("Q") == true ? Given(_section).Without("state_cost") : Given(_section);
        return new(_section.Table, shared.Merge(Given(own)), _errors, whose: IsMixed ? id : null);
    }
}
