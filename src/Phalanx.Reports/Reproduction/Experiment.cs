using Phalanx.Reports.Recording;
using Phalanx.Reports.Runs;
using Phalanx.Simulation;

namespace Phalanx.Reports.Reproduction;

/// <summary>One run of the five-scale experiment.</summary>
/// <param name="Scale">What the initial formation errors were multiplied by.</param>
/// <param name="Run">The run.</param>
/// <param name="SettlingTimes">For each radius, from when on ‖χ‖ stayed within it; null if it did not.</param>
internal sealed record Trial(double Scale, RecordedRun Run, IReadOnlyList<double?> SettlingTimes)
{
    public RunResult Result => Run.Result;

    /// <summary>Whether the error in the last 40% of the run stayed below the one it began with.</summary>
    public bool HoldsFormation => Result.SteadyError < Result.InitialError;
}

/// <summary>The paper's five-scale experiment for one controller.</summary>
/// <param name="Key">Its name in summary.json.</param>
/// <param name="Label">Its name for people.</param>
/// <param name="Trials">A run for each of <see cref="Scales"/>.</param>
internal sealed record Experiment(string Key, string Label, IReadOnlyList<Trial> Trials)
{
    private const int Buckets = 640;

    public static IReadOnlyList<double> Scales { get; } = [0.5, 1, 1.5, 2, 2.5];

    /// <summary>The paper does not say within what radius it calls a run settled, so several are tried.</summary>
    public static IReadOnlyList<double> Radii { get; } = [0.1, 0.5, 1, 2, 5];

    /// <summary>The run from the initial states as printed.</summary>
    public RecordedRun Nominal => Trials.Single(trial => trial.Scale == 1).Run;

    /// <summary>The largest steady error at any scale; null if a run diverged.</summary>
    public double? WorstSteadyError => Worst(trial => trial.Result.SteadyError);

    public static Experiment Run(string key, string label, RunSubject subject, CancellationToken cancellation) =>
        new(key, label, [.. Scales.Select(scale => Run(subject, scale, cancellation))]);

    /// <summary>The longest settling time at any scale, for a radius by its index; null unless every run settled.</summary>
    public double? CommonBound(int radius) => Worst(trial => trial.SettlingTimes[radius]);

    private static Trial Run(RunSubject subject, double scale, CancellationToken cancellation)
    {
        Formation formation = subject.Formation with
        {
            Followers = [.. subject.Formation.Followers.Select(follower => follower with { InitialScale = scale })],
        };
        RunRecorder? record = null;
        double?[] settled = new double?[Radii.Count];
        void Observe(Snapshot snapshot)
        {
            (record ??= new(snapshot, subject.Drawn, Buckets)).Observe(snapshot);
            for (int k = 0; k < settled.Length; k++)
            {
                settled[k] = snapshot.Error <= Radii[k] ? settled[k] ?? snapshot.Time : null;
            }
        }

        RunResult result = Simulator.Run(formation, Observe, cancellation);
        RecordedRun run = new(
            subject with { Formation = formation }, record ?? throw new InvalidOperationException(result.Failure?.Message), result);
        return new(scale, run, result.Failure is null ? settled : new double?[Radii.Count]);
    }

    private double? Worst(Func<Trial, double?> figure) => Trials.All(trial => figure(trial) is not null) ? Trials.Max(figure) : null;
}
