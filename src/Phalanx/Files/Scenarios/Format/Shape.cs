using System.Text.Json.Nodes;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios.Format;

/// <summary>
/// The form that a key's value must have, apart from its sizes. It checks values, and describes itself to editors.
/// </summary>
/// <param name="expected">The form in words, to follow "must be".</param>
internal abstract class Shape(string expected)
{
    public static readonly Shape Flag = new Simple<FlagNode>("true or false", "boolean");
    public static readonly Shape Text = new Simple<TextNode>("text in quotes", "string");
    public static readonly Shape Real = new Number("a finite number", double.MinValue, double.MaxValue);
    public static readonly Shape RealOrInfinite = new Number("a number, or inf or -inf", double.NegativeInfinity, double.PositiveInfinity);
    public static readonly Shape Positive = new Number("a positive number", 0, double.MaxValue, open: true);
    public static readonly Shape NotNegative = new Number("a number, 0 or more", 0, double.MaxValue);
    public static readonly Shape Fraction = new Number("a number from 0 to 1", 0, 1);
    public static readonly Shape AtLeastOne = new Number("a number, 1 or more", 1, double.MaxValue);
    public static readonly Shape NotNegativeOrInfinite = new Number("a number, 0 or more, or inf", 0, double.PositiveInfinity);
    public static readonly Shape PositiveOrInfinite =
        new Number("a positive number, or inf", 0, double.PositiveInfinity, open: true);
    public static readonly Shape Expression = Either("a number, or an expression in quotes", Real, Text);
    public static readonly Shape ExpressionList = List("a list of numbers or expressions", Expression);
    public static readonly Shape ExpressionRows = List("a list of rows, such as [[0], [1]]", ExpressionList);
    public static readonly Shape Objects = List("a list of objects", new Simple<TableNode>("an object, in braces", "object"));
    public static readonly Shape Names = List("a list of names in quotes", Text);
    public static readonly Shape Numbers = List("a list of numbers", Real);
    public static readonly Shape Matrix = List("a list of rows, such as [[1, 0], [0, 1]]", Numbers);
    public static readonly Shape Weight = Either("a number, a list (the diagonal) or a list of rows", Real, Numbers, Matrix);

    public string Expected => expected;

    public static Shape Whole(long least, long most) =>
        new Number(FormattableString.Invariant($"a whole number from {least} to {most:N0}"), least, most, whole: true);

    public static Shape Exactly(int value) => new Number(Wording.Number(value), value, value, whole: true);

    public static Shape Choice(params IEnumerable<string> words) => new Words([.. words]);

    public static Shape List(string expected, Shape item) => new ListOf(expected, item);

    /// <summary>A table whose keys the user names.</summary>
    public static Shape Named(string expected, Shape value) => new TableOf(expected, value);

    public static Shape Either(string expected, params Shape[] options) => new AnyOf(expected, options);

    /// <summary>A shape of numbers in which any may be an expression. One that has some is checked once they are worked out.</summary>
    public static Shape Computed(Shape numbers) => new WithExpressions(numbers);

    /// <summary>One value for all, or a list with one for each.</summary>
    public static Shape OneOrEach(Shape item) => Either($"{item.Expected}, or a list of them", item, List("a list", item));

    /// <summary>
    /// The value in its standard spelling; or null, after <paramref name="reject"/> has heard what is wrong and where.
    /// </summary>
    public Node? Conform(Node node, Action<Node, string> reject)
    {
        if (IsKindOf(node))
        {
            return Check(node, reject);
        }

        bool quotedByMistake =
            node is TextNode text && Node.Scalar(text.Value, node.Place) is { } meant && IsKindOf(meant);
        reject(node, $"must be {Expected}, not {node.Describe()}.{(quotedByMistake ? " Remove the quotes." : "")}");
        return null;
    }

    /// <summary>The JSON Schema of the same form.</summary>
    public abstract JsonObject Schema();

    /// <summary>Whether the node is of the right type and depth; its values may still be wrong.</summary>
    protected abstract bool IsKindOf(Node node);

    protected virtual Node? Check(Node node, Action<Node, string> reject) => node;

    private sealed class Simple<T>(string expected, string type) : Shape(expected)
    {
        public override JsonObject Schema() => new() { ["type"] = type };

        protected override bool IsKindOf(Node node) => node is T;
    }

    private sealed class Number(string expected, double least, double most, bool open = false, bool whole = false) : Shape(expected)
    {
        public override JsonObject Schema()
        {
            var schema = new JsonObject { ["type"] = whole ? "integer" : "number" };
            if (least > double.MinValue)
            {
                schema[open ? "exclusiveMinimum" : "minimum"] = least;
            }

            if (most < double.MaxValue)
            {
                schema["maximum"] = most;
            }

            return schema;
        }

        protected override bool IsKindOf(Node node) => node is NumberNode;

        protected override Node? Check(Node node, Action<Node, string> reject)
        {
            double value = ((NumberNode)node).Value;
            if ((open ? value > least : value >= least) && value <= most && (!whole || double.IsInteger(value)))
            {
                return node;
            }

            reject(node, $"must be {Expected}, not {node.Describe()}.");
            return null;
        }
    }

    private sealed class Words(string[] words) : Shape(Wording.List(words.Select(word => $"\"{word}\""), "or"))
    {
        public override JsonObject Schema() => new() { ["enum"] = new JsonArray([.. words.Select(word => (JsonNode)word)]) };

        protected override bool IsKindOf(Node node) => node is TextNode;

        protected override Node? Check(Node node, Action<Node, string> reject)
        {
            string typed = Typography.Plain(((TextNode)node).Value).Trim();
            if (words.FirstOrDefault(word => word.Equals(typed, StringComparison.OrdinalIgnoreCase)) is { } known)
            {
                return new TextNode(node.Place, known);
            }

            reject(node, $"cannot be {Wording.Quote(typed)}. {Suggestion.For(typed, words)}");
            return null;
        }
    }

    private sealed class ListOf(string expected, Shape item) : Shape(expected)
    {
        public override JsonObject Schema() => new() { ["type"] = "array", ["items"] = item.Schema() };

        // The first item tells a list from a list of rows.
        protected override bool IsKindOf(Node node) => node is ListNode list
            && (list.Items is not [var first, ..] || item.IsKindOf(first) || (first is not ListNode && item is not ListOf));

        protected override Node? Check(Node node, Action<Node, string> reject)
        {
            void RejectItem(Node wrong, string why) =>
                reject(wrong, why.StartsWith("must", StringComparison.Ordinal) ? $"has an entry that {why}" : why);

            Node?[] items = [.. ((ListNode)node).Items.Select(entry => item.Conform(entry, RejectItem))];
            return items.All(entry => entry is not null) ? new ListNode(node.Place, items!) : null;
        }
    }

    private sealed class TableOf(string expected, Shape value) : Shape(expected)
    {
        public override JsonObject Schema() => new() { ["type"] = "object", ["additionalProperties"] = value.Schema() };

        protected override bool IsKindOf(Node node) => node is TableNode;

        protected override Node? Check(Node node, Action<Node, string> reject)
        {
            Node? Conformed(Entry entry) =>
                value.Conform(entry.Value, (wrong, why) => reject(wrong, $"has {Wording.Quote(entry.Name)}, which {why}"));
            return ((TableNode)node).Entries.Select(Conformed).ToArray().Contains(null) ? null : node;
        }
    }

    private sealed class WithExpressions(Shape numbers) : Shape(numbers.Expected)
    {
        private static readonly Shape Written = Either("", Text, ExpressionList, ExpressionRows);

        public override JsonObject Schema()
        {
            JsonObject text = Text.Schema(), row = new() { ["type"] = "array", ["contains"] = Text.Schema() };
            JsonObject list = new() { ["type"] = "array", ["contains"] = new JsonObject { ["anyOf"] = new JsonArray(Text.Schema(), row) } };
            return new() { ["anyOf"] = new JsonArray(numbers.Schema(), text, list) };
        }

        protected override bool IsKindOf(Node node) => (node.HasText ? Written : numbers).IsKindOf(node);

        protected override Node? Check(Node node, Action<Node, string> reject) => node.HasText ? node : numbers.Check(node, reject);
    }

    private sealed class AnyOf(string expected, Shape[] options) : Shape(expected)
    {
        public override JsonObject Schema() => new() { ["anyOf"] = new JsonArray([.. options.Select(option => option.Schema())]) };

        protected override bool IsKindOf(Node node) => options.Any(option => option.IsKindOf(node));

        protected override Node? Check(Node node, Action<Node, string> reject) =>
            options.First(option => option.IsKindOf(node)).Check(node, reject);
    }
}
