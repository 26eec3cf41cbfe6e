using System.Diagnostics.CodeAnalysis;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.Files;

/// <summary>A JSON object whose members are checked as they are taken.</summary>
/// <param name="node">The object.</param>
/// <param name="owner">What an error calls it.</param>
/// <param name="advice">What an error adds when a member is missing.</param>
internal sealed class Members(Node node, string owner, string advice = "")
{
    public string Owner => owner;

    public TableNode Table { get; } = node as TableNode
        ?? throw new InputException(node.Place, $"{owner} must be a JSON object, in braces.");

    public Node? Find(string name) => Table[name];

    public Node Get(string name, Shape shape) =>
        shape.Conform(Required(name), (wrong, why) => throw new InputException(wrong.Place, $"{name} of {owner} {why}"))!;

    public Node? Optional(string name, Shape shape) => Find(name) is null ? null : Get(name, shape);

    public T Options<[DynamicallyAccessedMembers(OptionKeys.Properties)] T>(Table table)
        where T : class, new() =>
        OptionKeys.Read<T>(table, key => key.AllowsAuto && Key.IsAuto(Find(key.Name)) ? null : Optional(key.Name, key.Shape));

    public double[] Numbers(string name) => Get(name, Shape.Numbers).ToNumbers();

    public long Whole(string name, long least, long most) => (long)((NumberNode)Get(name, Shape.Whole(least, most))).Value;

    public string Text(string name) => ((TextNode)Get(name, Shape.Text)).Value;

    public string[] Texts(string name) => [.. ((ListNode)Get(name, Shape.Names)).Items.Select(item => ((TextNode)item).Value)];

    public Members Inner(string name) => Of(Required(name), $"the {name} of {owner}");

    /// <summary>Another object of the same text.</summary>
    public Members Of(Node other, string otherOwner) => new(other, otherOwner, advice);

    private Node Required(string name) => Find(name) ?? throw new InputException(Table.Place, $"{owner} has no '{name}'.{advice}");
}
