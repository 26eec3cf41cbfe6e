using System.Globalization;

namespace Phalanx.Files.Input;

/// <summary>The small phrases that messages are made of, the same in every locale.</summary>
internal static class Wording
{
    private const int LongestQuote = 60;

    /// <summary>The user's text in quotes, cut short if long.</summary>
    public static string Quote(string text) => text.Length <= LongestQuote ? $"'{text}'" : $"'{text[..LongestQuote]}...'";

    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    public static string NewerFormat(string found, int known) =>
        $"this file is in format {found}, and this Phalanx reads format {known}. Update Phalanx.";

    /// <summary>"1 row", "10,000 rows".</summary>
    public static string Count(long count, string noun, string? plural = null) =>
        $"{count.ToString("N0", CultureInfo.InvariantCulture)} {(count == 1 ? noun : plural ?? noun + "s")}";

    /// <summary>A number to a few significant digits, spelt as a scenario would spell it.</summary>
    public static string Number(double value, int digits = 6)
    {
        if (!double.IsFinite(value))
        {
            return double.IsNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
        }

        string format = Math.Abs(value) is >= 1 and < 1e12 && Math.Abs(value) >= Math.Pow(10, digits - 1) ? "F0" : $"g{digits}";
        return value.ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>A finite number as files hold it, with a small e. By default it reads back exactly.</summary>
    public static string Literal(double value, string format = "R") =>
        value.ToString(format, CultureInfo.InvariantCulture).Replace('E', 'e');

    /// <summary>"agent 3", "agents 3 and 5".</summary>
    public static string Named<T>(string noun, IReadOnlyCollection<T> names, int most = 12) =>
        $"{noun}{(names.Count == 1 ? "" : "s")} {List(names, most: most)}";

    /// <summary>"a, b and c", or the first few and how many more.</summary>
    public static string List<T>(IEnumerable<T> items, string conjunction = "and", int most = 12)
    {
        string[] all = [.. items.Select(item => Convert.ToString(item, CultureInfo.InvariantCulture) ?? "")];
        if (all.Length > most)
        {
            return $"{string.Join(", ", all[..most])} {conjunction} {Count(all.Length - most, "other")}";
        }

        return all.Length < 2 ? string.Concat(all) : $"{string.Join(", ", all[..^1])} {conjunction} {all[^1]}";
    }
}
