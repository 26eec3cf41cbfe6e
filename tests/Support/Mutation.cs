using System.Text.RegularExpressions;

namespace Phalanx.Testing;

/// <summary>Seeded damage to text, of the kinds that hands and tools do.</summary>
internal static partial class Mutation
{
    private static readonly string[] Fragments =
    [
        "0", "-1", "1e308", "1e-320", "nan", "inf", "-inf", "1000000000", "99999999999999999999", "0.5", "true", "null",
        "[]", "[[]]", "{}", "\"\"", "\"auto\"", "\"x\"", "[", "]", "{", "}", "(", ")", "\"", "'", "\"\"\"",
        ",", ".", "=", ":", "\n", "\\", "#", "^", "*", "-", "/0",
        "t", "i", "N", "θ", "−", "\0", "\u001b", "😀", "sqrt(-1)", "uniform(0,1)", "1979-05-27",
    ];

    private static readonly string[] Numbers =
        ["0", "-1", "1", "2", "3", "0.5", "1000", "1e308", "-1e308", "1e-320", "1e-9", "1e18"];

    /// <summary>The text after one to three random edits.</summary>
    public static string Of(string text, int seed)
    {
        var random = new Random(seed);
        for (int edits = random.Next(4) == 0 ? random.Next(2, 4) : 1; edits > 0 && text.Length > 0; edits--)
        {
            int at = random.Next(text.Length);
            string fragment = Fragments[random.Next(Fragments.Length)];
            (int word, int wordEnd) = Around(text, at, c => char.IsLetterOrDigit(c) || c is '.' or '_');
            (int line, int lineEnd) = Around(text, at, c => c != '\n');
            int value = text.IndexOfAny(['=', ':'], line, lineEnd - line) + 1;
            Match number = Number().Match(text, at);
            text = random.Next(12) switch
            {
                // Most damage stops at the parser; another number gets further in.
                >= 8 when number.Success =>
                    text.Remove(number.Index, number.Length).Insert(number.Index, random.GetItems(Numbers, 1)[0]),
                0 => text.Insert(at, fragment),
                1 => text.Remove(at, Math.Min(random.Next(1, 6), text.Length - at)),
                2 => text[..line] + text[lineEnd..],
                3 => text.Insert(Around(text, random.Next(text.Length), c => c != '\n').Start, text[line..lineEnd] + "\n"),
                4 or 5 when value > 0 => text[..value] + fragment + (text[lineEnd - 1] == ',' ? "," : "") + text[lineEnd..],
                _ => text[..word] + fragment + text[wordEnd..],
            };
        }

        return text;
    }

    [GeneratedRegex(@"(?<![\w.])-?\d[\d.]*([eE][-+]?\d+)?")]
    private static partial Regex Number();

    private static (int Start, int End) Around(string text, int at, Func<char, bool> belongs) =>
        (at - text[..at].Reverse().TakeWhile(belongs).Count(), at + text[at..].TakeWhile(belongs).Count());
}
