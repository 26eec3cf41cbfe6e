using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Analysis.Checks;

/// <summary>Makes the <see cref="LoopChecks"/> at several times along the slots' path, and keeps the least favourable of each.</summary>
internal static class PathChecks
{
    private const int MostInstants = 20;

    /// <summary>The instants times the followers.</summary>
    private const int Budget = 2000;

    public static IEnumerable<Finding> Run(World world, SlotPath path, CancellationToken cancellation)
    {
        double[] extent = Linearization.ExtentOf(world);

        // The holding check reports a leader that stops being finite.
        LeaderSample[] finite = [path.Samples[0], .. path.Samples.Skip(1).TakeWhile(sample => Dense.IsFinite(sample.Rate))];
        int count = Math.Clamp(Budget / world.Followers.Length, 1, Math.Min(MostInstants, finite.Length));
        SlotLinearizations[] instants = [.. Enumerable.Range(0, count)
            .Select(k => SlotLinearizations.At(world, finite[k * (finite.Length - 1) / Math.Max(count - 1, 1)], extent))];
        bool isSteady = instants.Skip(1).All(instants[0].IsLike);
        List<(double Time, Finding Finding)> findings = [];
        foreach (SlotLinearizations instant in isSteady ? instants[..1] : instants)
        {
            cancellation.ThrowIfCancellationRequested();
            LoopChecks checks = new(world, instant.Dynamics, new(world, instant.Plants, extent), extent, isSteady && count > 1);
            findings.AddRange(checks.Findings().Select(finding => (instant.Dynamics[0].Time, finding)));
        }

        return findings.GroupBy(entry => entry.Finding.Key).Select(check => isSteady ? check.Single().Finding : Worst([.. check]));
    }

    private static Finding Worst((double Time, Finding Finding)[] check)
    {
        int Count(Verdict verdict) => check.Count(entry => entry.Finding.Verdict == verdict);
        (int failed, int passed) = (Count(Verdict.Warning), Count(Verdict.Passed));
        Verdict verdict = failed > 0 ? Verdict.Warning : passed > 0 ? Verdict.Passed : Verdict.Skipped;
        (double time, Finding worst) = check.Where(entry => entry.Finding.Verdict == verdict).MaxBy(entry => entry.Finding.Strain);
        string when = verdict switch
        {
            Verdict.Warning => Invariant($" That is at t = {time:G4}; {failed} of {check.Length} sampled times fail."),
            Verdict.Passed when passed < check.Length => Invariant($" Only {passed} of {check.Length} sampled times could be judged."),
            Verdict.Passed => Invariant($" That holds at each of {passed} sampled times."),
            _ => "",
        };
        return worst with { Message = worst.Message + when };
    }
}
