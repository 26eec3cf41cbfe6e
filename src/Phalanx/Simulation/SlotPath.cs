using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The leader's path, integrated alone and sampled at steps that are spread over the run and over each attack.</summary>
internal sealed class SlotPath : IVectorField
{
    private const long MostLeaderSteps = 2_000_000;
    private readonly LeaderDrift? _drift;

    public SlotPath(Formation formation, CancellationToken cancellation)
    {
        _drift = formation.Leader?.Drift;
        long last = _drift is null ? formation.Steps : Math.Min(formation.Steps, MostLeaderSteps / formation.Substeps), reached = 0;
        IsCutShort = last < formation.Steps;
        RungeKutta4 integrator = new(formation.States);
        double[] state = [.. formation.Leader?.Initial ?? new double[formation.States]];
        foreach (long step in Steps(formation, last))
        {
            cancellation.ThrowIfCancellationRequested();
            for (; _drift is not null && reached < step; reached++)
            {
                integrator.Advance(
                    this, Clock.TimeOf(reached, formation.Step), Clock.TimeOf(reached + 1, formation.Step), formation.Substeps, state);
            }

            Samples.Add(LeaderSample.Of(formation, step, Clock.TimeOf(step, formation.Step), state));
        }
    }

    public List<LeaderSample> Samples { get; } = [];

    /// <summary>Whether the run is so long that only its start was sampled.</summary>
    public bool IsCutShort { get; }

    public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        rate.Clear();
        _drift?.Invoke(time, state, rate);
    }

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
            .Select(attack => (From: StepAt(attack.Start), To: Math.Min(StepAt(attack.End), last)))
            .Where(span => span.From < span.To).Distinct().ToList();
        foreach ((long from, long to) in spans)
        {
            steps.UnionWith(Spread(from, to, count / spans.Count));
        }

        return steps;
    }
}
