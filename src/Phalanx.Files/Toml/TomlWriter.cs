using System.Text;
using Phalanx.Files.Input;

namespace Phalanx.Files.Toml;

/// <summary>Writes nodes as TOML that reads back to exactly the same values.</summary>
internal static class TomlWriter
{
    private const int LongestLine = 110;

    /// <summary>A document: the plain keys, then each table and each list of tables under its header.</summary>
    /// <param name="root">The document.</param>
    /// <param name="commentOn">Gives the line to put above a key, from the names of its table and itself.</param>
    public static string Document(TableNode root, Func<string, string, string?>? commentOn = null)
    {
        static bool HasHeader(Entry entry) => entry.Value is TableNode or ListNode { Items: [TableNode, ..] };

        var text = new StringBuilder();
        AppendKeys(text, root.Entries.Where(entry => !HasHeader(entry)), _ => null);
        foreach (Entry entry in root.Entries.Where(HasHeader))
        {
            foreach (TableNode table in ((entry.Value as ListNode)?.Items ?? [entry.Value]).Cast<TableNode>())
            {
                text.Append(entry.Value is ListNode ? $"\n[[{Key(entry.Name)}]]\n" : $"\n[{Key(entry.Name)}]\n");
                AppendKeys(text, table.Entries, key => commentOn?.Invoke(entry.Name, key));
            }
        }

        return text.ToString();
    }

    private static string Value(Node node) => node switch
    {
        NumberNode number => Number(number.Value),
        FlagNode flag => flag.Value ? "true" : "false",
        TextNode text => Quoted(text.Value),
        ListNode list => $"[{string.Join(", ", list.Items.Select(Value))}]",
        _ => $"{{ {string.Join(", ", ((TableNode)node).Entries.Select(entry => $"{Key(entry.Name)} = {Value(entry.Value)}"))} }}",
    };

    private static void AppendKeys(StringBuilder text, IEnumerable<Entry> entries, Func<string, string?> commentOn)
    {
        foreach (Entry entry in entries)
        {
            string value = Value(entry.Value);
            if (value.Length > LongestLine && entry.Value is ListNode { Items: [not NumberNode, ..] } list)
            {
                value = $"[\n{string.Concat(list.Items.Select(item => $"  {Value(item)},\n"))}]";
            }

            text.Append(commentOn(entry.Name) is { } comment ? $"# {comment}\n" : "");
            text.Append(Key(entry.Name)).Append(" = ").Append(value).Append('\n');
        }
    }

    private static string Key(string name) =>
        name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-') ? name : Quoted(name);

    // TOML's integers have no -0, and end at 2^63.
    private static string Number(double value) => value switch
    {
        _ when !double.IsFinite(value) => Wording.Number(value),
        0 when double.IsNegative(value) => "-0.0",
        _ => Wording.Literal(value),
    };

    private static string Quoted(string text) => '"' + string.Concat(text.Select(c => c switch
    {
        '"' or '\\' => $"\\{c}",
        '\n' => "\\n",
        _ => char.IsControl(c) ? $"\\u{(int)c:X4}" : c.ToString(),
    })) + '"';
}
