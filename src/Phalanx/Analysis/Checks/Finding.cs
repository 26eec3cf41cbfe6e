namespace Phalanx.Analysis.Checks;

/// <summary>How a check came out.</summary>
public enum Verdict
{
    /// <summary>The assumption holds.</summary>
    Passed,

    /// <summary>It does not, or only just.</summary>
    Warning,

    /// <summary>The check does not apply, or could not be made.</summary>
    Skipped,
}

/// <summary>The outcome of one check.</summary>
/// <param name="Key">The check's stable name.</param>
/// <param name="Verdict">How it came out.</param>
/// <param name="Message">What was found.</param>
/// <param name="Advice">What to change; every warning has it.</param>
public sealed record Finding(string Key, Verdict Verdict, string Message, string? Advice = null)
{
    /// <summary>Ranks findings of one check and verdict at different times: the highest is the least favourable.</summary>
    internal double Strain { get; init; }

    /// <summary>The advice as assignments for --set, where it can be put so.</summary>
    internal IReadOnlyList<string> Settings { get; private init; } = [];

    internal static Finding Passed(string key, FormattableString message) => new(key, Verdict.Passed, FormattableString.Invariant(message));

    internal static Finding Skipped(string key, string message) => new(key, Verdict.Skipped, message);

    internal static Finding Warning(string key, FormattableString message, FormattableString advice) =>
        new(key, Verdict.Warning, FormattableString.Invariant(message), FormattableString.Invariant(advice));

    internal Finding Try(params FormattableString[] settings) => this with { Settings = [.. settings.Select(FormattableString.Invariant)] };

    /// <summary>"follower 3", "followers 3 and 5" or "followers 3, 5, 8 and 12 more".</summary>
    internal static string Name(IReadOnlyList<int> ids) => ids switch
    {
        [int only] => FormattableString.Invariant($"follower {only}"),
        { Count: <= 4 } => FormattableString.Invariant($"followers {string.Join(", ", ids.SkipLast(1))} and {ids[^1]}"),
        _ => FormattableString.Invariant($"followers {string.Join(", ", ids.Take(3))} and {ids.Count - 3} more"),
    };
}
