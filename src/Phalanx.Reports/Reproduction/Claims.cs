using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Reproduction;

/// <summary>
/// One thing that the paper says of its experiment, with our figure for it. Null is a verdict that rests on what it leaves out.
/// </summary>
internal sealed record Claim(string Statement, string Ours, bool? HasHeld);

/// <summary>The paper's claims, each judged on the printed law with the best settings that were found, which is its best chance.</summary>
internal static class Claims
{
    /// <summary>A stated number counts as met within this share of it.</summary>
    public const double Tolerance = 0.15;

    /// <summary>Learning matters if the steady error without it is this many times as large.</summary>
    private const double Mattering = 1.1;

    public static bool DoesLearningMatter(Experiments experiments) =>
        !(experiments.Unlearned.WorstSteadyError < Mattering * experiments.Best.WorstSteadyError);

    public static Claim[] Of(Experiments experiments)
    {
        Experiment best = experiments.Best;
        RunRecorder record = best.Nominal.Record;
        int held = best.Trials.Count(trial => trial.HoldsFormation), widest = Experiment.Radii.Count - 1;
        double[] times = [.. best.Trials.Select(trial => trial.SettlingTimes[widest] ?? double.PositiveInfinity)];
        double bound = Comparison.StatedSettlingTimes.Max(), spread = bound - Comparison.StatedSettlingTimes.Min();
        double? close = best.CommonBound(Comparison.MainRadius);
        double weights = Comparison.WeightsSettle(best.Nominal), peak = best.Trials.Max(trial => trial.Result.PeakInput);
        (double least, double most) = (best.Trials[0].Result.InitialError, best.Trials[^1].Result.InitialError);
        (double alongX, double alongY) = (record.Peak(Columns.Command), record.Peak(Columns.Command + 1));
        return
        [
            new("The formation is held under attack", $"at {held} of 5 scales", held == best.Trials.Count),
            new("Every command stays below 40", $"at most {Number(peak, 4)}", peak < 40),
            new(
                $"It settles by {Seconds(bound)} at every scale",
                $"{Seconds(close)} to a radius of {Number(Experiment.Radii[Comparison.MainRadius])}; "
                    + $"{Seconds(times.Max())} to {Number(Experiment.Radii[widest])}",
                close <= bound ? true : times.Max() <= bound ? null : false),
            new(
                $"Settling times differ by only {Seconds(spread)}", $"by {Seconds(times.Max() - times.Min())}",
                times.Max() - times.Min() <= (1 + Tolerance) * spread),
            new(
                "The critic learns the policy",
                $"steady error {Number(best.WorstSteadyError)}; without learning {Number(experiments.Unlearned.WorstSteadyError)}",
                DoesLearningMatter(experiments)),
            new(
                "The weights converge at about 5.7 s", weights > 0 ? $"at {Seconds(weights)}" : "they never move by 1%",
                IsNear(weights, 5.7)),
            new("Commands peak at about 39 and 32", $"{Number(alongX)} and {Number(alongY)}", IsNear(alongX, 39) && IsNear(alongY, 32)),
            new("‖χ(0)‖ runs from about 30 to over 150", $"{Number(least)} to {Number(most)}", IsNear(least, 30) && most > 150),
        ];
    }

    public static Table TableOf(IEnumerable<Claim> claims) => claims.Aggregate(
        new Table("The paper claims", "Ours", "Held"),
        (table, claim) => table.Row(claim.Statement, claim.Ours, claim.HasHeld switch
        {
            true => new Cell("yes", Tone.Good),
            false => new Cell("no", Tone.Bad),
            null => new Cell("unclear", Tone.Warning),
        }));

    private static bool IsNear(double ours, double stated) => Math.Abs(ours - stated) <= Tolerance * stated;
}
