using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Sweeps;

/// <summary>One <c>--vary</c>: a key and its values, each spelt as <c>--set</c> takes it. A range is never held whole.</summary>
/// <param name="Key">The dotted key.</param>
/// <param name="Count">The number of values.</param>
/// <param name="ValueAt">Gives a value, by index from 0.</param>
internal sealed record VariedKey(string Key, int Count, Func<int, string> ValueAt)
{
    public IEnumerable<string> Values => Enumerable.Range(0, Count).Select(ValueAt);

    /// <summary>Reads KEY=A,B,C or KEY=FROM:TO:COUNT.</summary>
    /// <exception cref="InputException">The text has neither form.</exception>
    public static VariedKey Parse(string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } written, var list])
        {
            throw new InputException(new Place("--vary"), $"{Wording.Quote(text)} is neither KEY=A,B,C nor KEY=FROM:TO:COUNT.");
        }

        string key = string.Join('.', written.Split('.', StringSplitOptions.TrimEntries));
        var place = new Place($"--vary {key}");
        string[] values = [.. SplitAtOuterCommas(list)];
        if (values is [var only] && IsRange(only))
        {
            return Range(key, only, place);
        }

        var seen = new HashSet<object>();
        string? problem =
            values.Contains("") ? "a value is missing. Write KEY=A,B,C with no empty place, and quote it if it holds spaces."
            : values.Any(IsRange) ? "give either a list or one range."
            : values.FirstOrDefault(value => !seen.Add(NumberOf(value) ?? (object)value)) is { } repeat
                ? $"{Wording.Quote(repeat)} is given twice. To repeat runs, use --seeds."
            : null;
        return problem is null ? new(key, values.Length, index => values[index]) : throw new InputException(place, problem);
    }

    /// <summary>The number that a value spells; or null.</summary>
    public static double? NumberOf(string value) => (Node.Scalar(Typography.Plain(value), default) as NumberNode)?.Value;

    public bool Is(string key) => Key.Equals(key, StringComparison.OrdinalIgnoreCase);

    public string Assignment(int index) => $"{Key}={ValueAt(index)}";

    private static bool IsRange(string value) => value.Split(':') is [var from, _, ..] && NumberOf(from) is not null;

    private static VariedKey Range(string key, string text, Place place)
    {
        if (text.Split(':').Select(NumberOf).ToArray() is not [{ } from, { } to, { } count and >= 1]
            || !double.IsFinite(to - from) || !double.IsInteger(count))
        {
            throw new InputException(
                place,
                $"{Wording.Quote(text)} is not FROM:TO:COUNT. Give two finite ends and a whole count, as in 0.5:2.5:5.");
        }

        double size = Math.Max(Math.Abs(from), Math.Abs(to));
        string? problem = count > SweepGrid.MostRuns ? SweepGrid.TooMany(count)
            : count > 1 && Math.Abs(to - from) / (count - 1) <= 1e-13 * size ? "the values of this range are all but equal. Widen it."
            : null;

        // Fifteen digits give 0.3 where arithmetic gives 0.30000000000000004, and cancellation must give a clean 0.
        string ValueAt(int index)
        {
            double inner = from + ((to - from) * (index / (count - 1)));
            return index == 0 ? Wording.Literal(from)
                : index == count - 1 ? Wording.Literal(to)
                : Wording.Literal(Math.Abs(inner) < 1e-14 * size ? 0 : inner, Math.Abs(inner) < size / 10 ? "G13" : "G15");
        }

        return problem is null ? new(key, (int)count, ValueAt) : throw new InputException(place, problem);
    }

    private static IEnumerable<string> SplitAtOuterCommas(string text)
    {
        int start = 0, depth = 0;
        char? quote = null;
        for (int at = 0; at < text.Length; at++)
        {
            switch (text[at])
            {
                case '\\' when quote == '"':
                    at++;
                    break;
                case var letter when quote is not null:
                    quote = letter == quote ? null : quote;
                    break;
                case '"' or '\'':
                    quote = text[at];
                    break;
                case '(' or '[' or '{':
                    depth++;
                    break;
                case ')' or ']' or '}':
                    depth--;
                    break;
                case ',' when depth == 0:
                    yield return text[start..at].Trim();
                    start = at + 1;
                    break;
            }
        }

        yield return text[start..].Trim();
    }
}
