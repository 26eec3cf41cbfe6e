using Phalanx.Files.Input;

namespace Phalanx.Files.Logs;

/// <summary>A column's name in the forms under which it is matched, from the strictest to the loosest.</summary>
internal sealed class ColumnName
{
    private const int Forms = 3;

    private readonly string[] _forms;

    public ColumnName(string written)
    {
        string plain = string.Concat(written.Select(Typography.Plain)).Trim();
        int bracket = plain.LastIndexOfAny(['[', '(']);
        bool hasUnit = bracket > 0 && plain[^1] is ']' or ')';
        Unit = hasUnit ? plain[(bracket + 1)..^1].Trim() : null;
        _forms = [written, Folded(plain), Folded(hasUnit ? plain[..bracket] : plain)];
    }

    public string Written => _forms[0];

    /// <summary>What stands in brackets at the end, as in "time [ms]".</summary>
    public string? Unit { get; }

    /// <summary>As written; then without regard to case, spaces and underscores; then also without the unit.</summary>
    private string Form(int looseness) => _forms[looseness];

    /// <summary>The columns that a name means, under the strictest form that any matches.</summary>
    public static int[] Matches(string name, IReadOnlyList<ColumnName> columns)
    {
        var wanted = new ColumnName(name);
        return Enumerable.Range(0, Forms)
            .Select(form =>
                Enumerable.Range(0, columns.Count).Where(k => columns[k].Form(form) == wanted.Form(Math.Min(form, 1))).ToArray())
            .FirstOrDefault(matches => matches.Length > 0) ?? [];
    }

    private static string Folded(string name) =>
        string.Concat(name.TrimStart('%', '#').Where(c => !char.IsWhiteSpace(c) && c != '_')).ToUpperInvariant();
}
