using System.Globalization;
using Phalanx.Files.Input;

namespace Phalanx.Reports.Pages;

/// <summary>Numbers as a reader wants them, the same in every locale.</summary>
internal static class Format
{
    /// <summary>What stands in for a number that does not exist.</summary>
    public const string None = "–";
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    /// <summary>A number to some significant digits: 0.0123, 17,515, 1.2×10⁻⁷.</summary>
    public static string Number(double? number, int digits = 3)
    {
        if (number is not { } value || double.IsNaN(value))
        {
            return None;
        }

        double size = Math.Abs(value);
        string text =
            size == 0 ? "0"
            : double.IsInfinity(size) ? "∞"
            : size is < 1e-4 or >= 1e7 ? Scientific(size, digits)
            : size.ToString(
                "#,0." + new string('#', Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)))), CultureInfo.InvariantCulture);
        return value < 0 ? "−" + text : text;
    }

    /// <summary>A difference: +0.12, −3, 0.</summary>
    public static string Signed(double number, int digits = 3) => (number > 0 ? "+" : "") + Number(number, digits);

    public static string Count(long count) => count.ToString("#,0", CultureInfo.InvariantCulture);

    /// <summary>A count with its noun: 1 follower, 4 followers.</summary>
    public static string Count(long count, string noun) => Wording.Count(count, noun);

    public static string Seconds(double? time) => time is null ? None : Number(time, 4) + " s";

    /// <summary>The time of a step, with enough digits to tell it from the next.</summary>
    public static string Instant(double? time) => time is null ? None : Number(time, 7) + " s";

    /// <summary>A share from 0 to 1 as a percentage.</summary>
    public static string Percent(double share) => double.IsNaN(share) ? None : Number(100 * share) + "%";

    private static string Scientific(double size, int digits)
    {
        string[] parts = size.ToString("0." + new string('#', digits - 1) + "e0", CultureInfo.InvariantCulture).Split('e');
        return $"{parts[0]}×10{string.Concat(parts[1].Select(sign => sign == '-' ? '⁻' : Superscripts[sign - '0']))}";
    }
}
