using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The leader's path, integrated alone and sampled at steps that are spread over the run, each attack and each maneuver.</summary>
internal sealed class SlotPath
{
    private const long MostLeaderSteps = 2_000_000;

    public SlotPath(Formation formation, CancellationToken cancellation)
    {
        bool moves = formation.Leader?.Drift is not null;
        long last = moves ? Math.Min(formation.Steps, MostLeaderSteps / formation.Substeps) : formation.Steps, reached = 0;
        IsCutShort = last < formation.Steps;
        LeaderMotion motion = new(formation.Leader, formation.Substeps);
        double[] state = [.. formation.LeaderStart];
        foreach (long step in Steps(formation, last))
        {
            cancellation.ThrowIfCancellationRequested();
            for (; moves && reached < step; reached++)
            {
                motion.Advance(Clock.TimeOf(reached, formation.Step), Clock.TimeOf(reached + 1, formation.Step), state);
            }

            Samples.Add(LeaderSample.Of(formation, step, Clock.TimeOf(step, formation.Step), state));
        }
    }

    public List<LeaderSample> Samples { get; } = [];

    /// <summary>The samples up to the first whose state is not finite.</summary>
    public IEnumerable<LeaderSample> Finite => Samples.TakeWhile(sample => Dense.IsFinite(sample.State));

    /// <summary>Whether the run is so long that only its start was sampled.</summary>
    public bool IsCutShort { get; }

    /// <summary>One random step in each of equal parts of a span, so that no periodic signal can hide between the samples.</summary>
    private static SortedSet<long> Steps(Formation formation, long last)
    {
        SeededRandom random = new(0, "slot path");
        int count = Math.Clamp(200_000 / formation.Followers.Count, 20, 1000);
        long StepAt(double time) => Clock.FirstStepFrom(time, formation.Step);
        IEnumerable<long> Spread(long from, long to, int parts) =>
            Enumerable.Range(0, parts).Select(part => from + (long)((to - from) * ((part + random.Uniform()) / parts))).Append(from);

        SortedSet<long> steps = [last, .. Spread(0, last, count)];
        var spans = formation.Attacks.Where(attack => attack is ActuatorAttack or WorstCaseAttack)
            .Select(attack => (attack.Start, attack.End)).Concat(formation.ManeuverSpans)
            .Select(span => (From: StepAt(span.Start), To: Math.Min(StepAt(span.End), last)))
            .Where(span => span.From < span.To).Distinct().ToList();
        foreach ((long from, long to) in spans)
        {
            steps.UnionWith(Spread(from, to, count / spans.Count));
        }

        return steps;
    }
}
