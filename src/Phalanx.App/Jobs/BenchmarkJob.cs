using Phalanx.App.Benchmarks;
using Phalanx.App.Benchmarks.Problems;
using Phalanx.App.Sweeps;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Sweeps;

namespace Phalanx.App.Jobs;

/// <summary>Scores a controller on the bundled problems, or on what a folder still lacks of them.</summary>
/// <param name="Choices">Suites, problems or scenario files; none for those of the baseline, or else for every suite.</param>
/// <param name="Settings">Each is applied to every problem, as by <c>--set</c>.</param>
internal sealed record BenchmarkJob(IReadOnlyList<string> Choices, IReadOnlyList<string> Settings)
{
    /// <summary>Null for as many as the baseline has, or else one.</summary>
    public int? Seeds { get; init; }

    /// <summary>Null for the baseline's, or else 0.</summary>
    public long? FirstSeed { get; init; }

    /// <summary>The folder of the baseline, if there is one.</summary>
    public string? Against { get; init; }

    /// <summary>A calling program's law.</summary>
    public Outside Outside { get; init; } = Outside.None;

    public Answer Do(Batch batch, Destination destination, IAudience audience)
    {
        Baseline? baseline = Against is null ? null : Baseline.Read(Against);
        IReadOnlyList<string> choices = Choices.Count > 0 ? Choices : baseline?.Plan.Choices ?? Suites.Names;
        Benchmark benchmark = new(
            choices, Settings, Seeds ?? baseline?.Plan.Grid.Seeds ?? 1, FirstSeed ?? baseline?.Plan.FirstSeed ?? 0, batch.Shard, Outside);
        baseline?.RequirePairsWith(benchmark.Plan);
        using SweepFolder folder = SweepFolder.Open(
            destination.Folder, benchmark.Plan, [.. benchmark.Files.Paths, .. baseline?.Files ?? []], batch.KeepsOldRows,
            BenchmarkResults.Names(destination, baseline));
        batch.Complete(folder, () => benchmark.Run, audience);
        return BenchmarkResults.Finish(folder, destination, baseline);
    }
}
