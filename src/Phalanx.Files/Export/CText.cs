using System.Text.RegularExpressions;
using Phalanx.Files.Input;

namespace Phalanx.Files.Export;

/// <summary>Spells numbers and users' text in C, so that no name can become code.</summary>
internal static partial class CText
{
    private const int LongestName = 40, LongestComment = 100;
    private const double LongestInteger = 1e15;

    /// <summary>ASCII letters, digits and single underscores; it may be empty, or start with a digit.</summary>
    public static string Word(string text) => NotInWords().Replace(text[..Math.Min(text.Length, LongestName)], "_").Trim('_');

    /// <summary>A word for each name, all different.</summary>
    public static string[] Words(IEnumerable<string> names)
    {
        HashSet<string> taken = [];
        string Unused(string name)
        {
            string word = Word(name) is [_, ..] kept ? kept : "unnamed";
            return Enumerable.Range(1, int.MaxValue).Select(k => k == 1 ? word : $"{word}_{k}").First(taken.Add);
        }

        return [.. names.Select(Unused)];
    }

    /// <summary>One line that can neither end a comment, begin one, nor form a trigraph.</summary>
    public static string Comment(string text) => NotInComments().Replace(text[..Math.Min(text.Length, LongestComment)], "_");

    /// <summary>A literal that reads back exactly as a double.</summary>
    public static string Number(double value) =>
        double.IsFinite(value) ? Wording.Literal(value + 0.0, Math.Abs(value) < LongestInteger ? "R" : "e16")
        : double.IsNaN(value) ? "NAN"
        : value > 0 ? "INFINITY" : "-INFINITY";

    public static string Braces(IEnumerable<double> values) => $"{{{string.Join(", ", values.Select(Number))}}}";

    /// <summary>A template, with each $word replaced in one pass. A word ends at its first underscore.</summary>
    public static string Fill(string template, IReadOnlyDictionary<string, string> words)
    {
        using StreamReader reader = new(typeof(CText).Assembly.GetManifestResourceStream($"export/{template}")!);
        return Placeholder().Replace(reader.ReadToEnd(), match => words[match.Groups[1].Value]);
    }

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotInWords();

    [GeneratedRegex(@"[^ -~]|[/\\?]")]
    private static partial Regex NotInComments();

    [GeneratedRegex(@"\$([A-Za-z]+)")]
    private static partial Regex Placeholder();
}
