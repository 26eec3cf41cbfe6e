using System.Text.RegularExpressions;

namespace Phalanx.Files.Logs;

/// <summary>What one unit of a time column is, and how that is known.</summary>
/// <param name="Seconds">The unit's length.</param>
/// <param name="Reason">A phrase such as "by the column's name".</param>
internal sealed partial record TimeUnit(double Seconds, string Reason)
{
    private static readonly (double Seconds, string Plural, string[] Names)[] Known =
    [
        (1, "seconds", ["s", "sec", "secs", "second"]),
        (1e-3, "milliseconds", ["ms", "msec", "msecs", "millis", "millisec", "millisecond"]),
        (1e-6, "microseconds", ["us", "usec", "usecs", "micros", "microsec", "microsecond"]),
        (1e-9, "nanoseconds", ["ns", "nsec", "nsecs", "nanos", "nanosec", "nanosecond"]),
        (60, "minutes", ["min", "mins", "minute"]),
        (3600, "hours", ["h", "hr", "hrs", "hour"]),
    ];

    /// <summary>Whether seconds were assumed of stamps that could as well be milliseconds.</summary>
    public bool IsDoubtful { get; init; }

    public static IEnumerable<string> Symbols => Known.Select(unit => unit.Names[0]);

    /// <summary>As in "milliseconds, by the column's name".</summary>
    public override string ToString() =>
        $"{Known.FirstOrDefault(unit => unit.Seconds == Seconds).Plural ?? $"steps of {Input.Wording.Number(Seconds)} s"}, {Reason}";

    /// <summary>The seconds in a unit such as "ms", "(µs)" or "Second"; null if it is none.</summary>
    public static double? Parse(string text)
    {
        string word = text.Trim('[', ']', '(', ')', ' ').Replace('µ', 'u').Replace('μ', 'u');
        return Known.Where(unit => unit.Names.Append(unit.Plural).Contains(word, StringComparer.OrdinalIgnoreCase))
            .Select(unit => (double?)unit.Seconds).FirstOrDefault();
    }

    /// <summary>The unit that a name ends in, as "time [ms]", "time_boot_ms", "TimeUS" and "millis()" do.</summary>
    public static double? InName(string name) => LastWord().Match(name) is { Success: true } word ? Parse(word.Groups["word"].Value) : null;

    [GeneratedRegex(@"(^(?i:timestamp|time)|^|\P{L}|(?<=\p{Ll})(?=\p{Lu}))(?<word>\p{Lu}+|\p{Lu}?\p{Ll}+|[mun]S)[\s()\]]*$")]
    private static partial Regex LastWord();
}
