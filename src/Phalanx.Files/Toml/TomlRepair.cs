using System.Text.RegularExpressions;
using Phalanx.Files.Input;

namespace Phalanx.Files.Toml;

/// <summary>Meets TOML as people type and paste it: corrects what has one meaning, and explains what has not.</summary>
internal static partial class TomlRepair
{
    public const int DeepestBrackets = 16;

    private const int LongestHintedLine = 2000;

    /// <summary>
    /// The text with pasted minus signs, spaces and quotes made plain outside strings, and Greek letters in bare keys masked.
    /// Every character keeps its position. <paramref name="tooDeep"/> is the offset of a bracket past the limit.
    /// </summary>
    public static string Plain(string text, out int? tooDeep)
    {
        char[] plain = text.ToCharArray();
        int depth = 0;
        tooDeep = null;
        for (int at = 0; at < plain.Length; at++)
        {
            char c = plain[at] = Typography.Plain(text[at]);
            if (c == '#')
            {
                at = text.IndexOf('\n', at) is >= 0 and var end ? end : text.Length;
            }
            else if (c is '"' or '\'')
            {
                at = EndOfString(plain, at, typographic: c != text[at]);
            }
            else if (c is '[' or '{' && ++depth > DeepestBrackets)
            {
                tooDeep ??= at;
            }
            else if (c is ']' or '}')
            {
                depth = Math.Max(0, depth - 1);
            }
            else if (!char.IsAscii(c))
            {
                plain[at] = 'z';
            }
        }

        return new string(plain);
    }

    /// <summary>Advice for a line that failed to parse, if it shows a common slip.</summary>
    public static string? Hint(string line)
    {
        string code = line.Length > LongestHintedLine
            ? ""
            : StringsAndComments().Replace(line, m => m.Value[0] == '#' ? "" : "\"\"");
        return code switch
        {
            _ when code.TrimStart() is ['%', ..] or ['/', '/', ..] or [';', ..] => "start a comment with '#'.",
            _ when code.StartsWith("```", StringComparison.Ordinal) => "remove this line: it is Markdown, not TOML.",
            _ when DecimalComma().IsMatch(code) => "write decimals with a point, as in 0.5, and lists in brackets, as in [1, 2].",
            _ when BarePoint().IsMatch(code) => "a decimal point needs a digit on each side, as in 0.5 or 5.0.",
            _ when MatlabMatrix().IsMatch(code) =>
                "separate numbers with commas and give each row its brackets, as in [[1, 2], [3, 4]].",
            _ when code.TrimEnd().EndsWith(';') => "remove the ';' at the end of the line.",
            _ when CapitalisedWord().IsMatch(code) => "write true, false and inf in lower case.",
            _ when Unquoted().IsMatch(code) => "put text and expressions in quotes, as in \"2*pi\".",
            _ when ColonForEquals().IsMatch(code) => "write key = value, with '=' in place of ':'.",
            _ when line.Contains('\\') => "a backslash starts an escape. In a path write '/', or put the text in single quotes.",
            _ => null,
        };
    }

    /// <summary>A parser's message, which may quote any amount of the file, cut to a line.</summary>
    public static string Shorten(string message) => message.Length <= 160 ? message.TrimEnd('.') : message[..160] + "..";

    private static int EndOfString(char[] text, int start, bool typographic)
    {
        char quote = text[start];
        bool multiline = text.AsSpan(start).StartsWith([quote, quote, quote]);
        for (int at = start + (multiline ? 3 : 1); at < text.Length; at++)
        {
            if (typographic && Typography.Plain(text[at]) == quote)
            {
                text[at] = quote;
            }

            if (text[at] == '\\' && quote == '"')
            {
                at++;
            }
            else if (!multiline && (text[at] == quote || text[at] == '\n'))
            {
                return at;
            }
            else if (multiline && text.AsSpan(at).StartsWith([quote, quote, quote]) && text.ElementAtOrDefault(at + 3) != quote)
            {
                return at + 2;
            }
        }

        return text.Length;
    }

    [GeneratedRegex("""("(\\.|[^"\\])*"|'[^']*'|#.*)""")]
    private static partial Regex StringsAndComments();

    [GeneratedRegex(@"=\s*[-+]?\d+\s*,\s*\d")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"(^|[=\[,\s])[-+]?(\.\d|\d+\.([\s,\]eE]|$))")]
    private static partial Regex BarePoint();

    [GeneratedRegex(@"\[[^\]]*(;|\d\s+-?\d)")]
    private static partial Regex MatlabMatrix();

    [GeneratedRegex(@"=\s*(True|False|TRUE|FALSE|Inf|INF|Infinity)\s*$")]
    private static partial Regex CapitalisedWord();

    [GeneratedRegex(@"[=,][\s\[]*(?!true\b|false\b|inf\b)(-?[A-Za-z(]|[-+.\d]+\s*[*/^])")]
    private static partial Regex Unquoted();

    [GeneratedRegex(@"^\s*\w+\s*:")]
    private static partial Regex ColonForEquals();
}
