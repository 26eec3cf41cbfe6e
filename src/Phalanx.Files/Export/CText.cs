using System.Text.RegularExpressions;
using Phalanx.Files.Input;

namespace Phalanx.Files.Export;

/// <summary>Spells numbers and users' text in C, so that no name can become code.</summary>
internal static partial class CText
{
    private const int LongestName = 40, LongestComment = 100;
    private const double LongestInteger = 1e15;
    private const string Variants = "ϑθϕφϵεϖπϱρµμ";
    private static readonly string[] Greek =
    [
        "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi", "omicron", "pi",
        "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
    ];

    /// <summary>ASCII letters, digits and single underscores; it may be empty, or start with a digit.</summary>
    /// <remarks>Greek letters are spelled out, and a subscript is a digit: θ̇₁ is theta_dot_1.</remarks>
    public static string Word(string text)
    {
        string spelled = string.Concat(text[..Math.Min(text.Length, LongestName)].Select(Spelled));
        return NotInWords().Replace(spelled[..Math.Min(spelled.Length, LongestName)], "_").Trim('_');
    }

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

    private static string Spelled(char letter) => letter switch
    {
        >= 'α' and <= 'ω' => $"_{Greek[letter - 'α']}_",
        >= 'Α' and <= 'Ω' when Greek[letter - 'Α'] is var name => $"_{char.ToUpperInvariant(name[0])}{name[1..]}_",
        >= '₀' and <= '₉' => $"{letter - '₀'}",
        '\u0307' => "_dot_",
        _ when Variants.IndexOf(letter) is >= 0 and var at => Spelled(Variants[at + 1]),
        _ => $"{letter}",
    };

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex NotInWords();

    [GeneratedRegex(@"[^ -~]|[/\\?]")]
    private static partial Regex NotInComments();

    [GeneratedRegex(@"\$([A-Za-z]+)")]
    private static partial Regex Placeholder();
}
