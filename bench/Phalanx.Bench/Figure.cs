using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Bench;

internal enum Verdict
{
    Met,
    Missed,

    /// <summary>It could not be measured, or the results were wrong.</summary>
    Failed,
}

/// <summary>A row of the table.</summary>
internal sealed record Figure(string Name, string Value, string Target = "", Verdict? Verdict = null)
{
    public static Figure Of(string name, double value, string unit = "") => new(name, Spell(value, unit));

    public static Figure AtMost(string name, double value, double target, string unit = "") =>
        new(name, Spell(value, unit), $"≤ {Spell(target, unit)}", value <= target ? Bench.Verdict.Met : Bench.Verdict.Missed);

    public static Figure AtLeast(string name, double value, double target) =>
        new(name, Spell(value, ""), $"≥ {Spell(target, "")}", value >= target ? Bench.Verdict.Met : Bench.Verdict.Missed);

    /// <summary>The value that this share of the values does not exceed.</summary>
    public static double Percentile(IEnumerable<double> values, double share) => values.Order().ToArray() is { Length: > 0 } sorted
        ? sorted[Math.Max(0, (int)Math.Ceiling(share * sorted.Length) - 1)]
        : throw new InvalidOperationException("There was nothing to measure.");

    public static double Median(IEnumerable<double> values) => Percentile(values, 0.5);

    public string Row() => $"| {Name} | {Value} | {Target} | {(Verdict is { } verdict ? Keyword.Of(verdict) : "")} |";

    private static string Spell(double value, string unit) => $"{Wording.Number(value, 3)} {unit}".Trim();
}
