namespace Phalanx.App;

/// <summary>What a job that ran to its end has to say to a person.</summary>
/// <param name="Lines">The result.</param>
/// <param name="Failure">Why the job counts as failed all the same; null if it does not.</param>
internal sealed record Answer(IReadOnlyList<string> Lines, string? Failure = null)
{
    /// <summary>The closing lines, on the files that it wrote.</summary>
    public IReadOnlyList<string> Whereabouts { get; init; } = [];

    public IEnumerable<string> AllLines => Whereabouts.Count == 0 ? Lines : [.. Lines, "", .. Whereabouts];
}
