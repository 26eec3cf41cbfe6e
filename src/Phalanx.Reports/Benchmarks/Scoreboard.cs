using Phalanx.Reports.Pages;

namespace Phalanx.Reports.Benchmarks;

/// <summary>A finished benchmark, or one shard of it.</summary>
/// <param name="Runs">The runs, in the order of the problems and the seeds.</param>
/// <param name="Settings">What was set in every problem.</param>
/// <param name="FirstSeed">The first seed.</param>
/// <param name="SeedCount">The number of seeds.</param>
internal sealed record Scoreboard(IReadOnlyList<ScoredRun> Runs, IReadOnlyList<string> Settings, long FirstSeed, int SeedCount)
{
    /// <summary>Sentences on where the runs come from.</summary>
    public IReadOnlyList<string> Caveats { get; init; } = [];

    public string Seeds => SeedCount == 1
        ? FormattableString.Invariant($"seed {FirstSeed}")
        : FormattableString.Invariant($"seeds {FirstSeed} to {FirstSeed + SeedCount - 1}");

    /// <summary>What was run, in a sentence.</summary>
    public string Subtitle => $"{Format.Count(Runs.DistinctBy(run => run.Problem).Count(), "problem")}, {Seeds}, "
        + (Settings.Count == 0 ? "on the defaults." : $"with {string.Join(" and ", Settings)}.");
}
