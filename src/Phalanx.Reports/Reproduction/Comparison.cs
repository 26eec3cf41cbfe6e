using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using Phalanx.Reports.Runs;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Reproduction;

/// <summary>Each number that Vu and Doan state in their section "Simulation Results", beside ours.</summary>
internal static class Comparison
{
    /// <summary>The radius, by index, for which one settling time is set beside the paper's.</summary>
    public const int MainRadius = 2;

    private const double WeightTolerance = 0.01;

    /// <summary>The paper's settling times at the five scales.</summary>
    public static IReadOnlyList<double> StatedSettlingTimes { get; } = [9.53, 10.05, 10.33, 10.55, 10.76];

    public static Table StatedNumbers(Experiments experiments)
    {
        Table table = new(["Quantity", "Stated", .. experiments.Compared.Select(experiment => experiment.Label)]);
        void Add(Cell quantity, string stated, Func<Experiment, string> ours) =>
            table.Row([quantity, stated, .. experiments.Compared.Select(ours)]);

        string radius = $"ours for ‖χ‖ ≤ {Number(Experiment.Radii[MainRadius])}";
        Add("‖χ(0)‖ at scale 0.5", "≈ 30", each => Number(each.Trials[0].Result.InitialError, 4));
        Add("‖χ(0)‖ at scale 2.5", "> 150", each => Number(each.Trials[^1].Result.InitialError, 4));
        foreach ((int k, double scale) in Experiment.Scales.Index())
        {
            Cell quantity = new($"Settling time at scale {Number(scale)}") { Note = k == 0 ? radius : null };
            Add(quantity, Seconds(StatedSettlingTimes[k]), each => Settling(each.Trials[k].SettlingTimes[MainRadius]));
        }

        Add("Common bound on settling", Seconds(StatedSettlingTimes.Max()), each => Settling(each.CommonBound(MainRadius)));
        Cell weights = new("Weights constant from") { Note = "ours to within 1%" };
        Add(weights, "≈ 5.7 s", each => WeightsSettle(each.Nominal) is > 0 and var time ? Seconds(time) : "the start");
        Add("Initial errors along x", "−5 to 6", each => InitialErrors(each.Nominal, 0));
        Add("Initial errors along y", "−4 to 5", each => InitialErrors(each.Nominal, 1));
        Add("Peak command along x", "≈ 39", each => Command(each.Nominal.Record.Peak(Columns.Command)));
        Add("Peak command along y", "≈ 32", each => Command(each.Nominal.Record.Peak(Columns.Command + 1)));
        Add("Every command below 40", "yes", each => each.Trials.All(trial => trial.Result.PeakInput < 40) ? "yes" : "no");
        Add("Largest attack", "≈ 0.67", each => Number(PeakOfPair(each.Nominal.Record, each.Nominal.Record.Columns.Attack)));
        Add("Largest disturbance", "≈ 0.063", each => Number(PeakOfPair(each.Nominal.Record, each.Nominal.Record.Columns.Disturbance)));
        return table;
    }

    public static Table SteadyErrors(Experiments experiments) => experiments.All.Aggregate(
        new Table(["Controller", .. ScaleHeaders()]),
        (table, each) => table.Row(
        [
            each.Label,
            .. each.Trials.Select(trial => new Cell(
                trial.Result.SteadyError is { } error ? Number(error) : "diverged", trial.HoldsFormation ? Tone.Neutral : Tone.Bad)),
        ]));

    public static Table SettlingTimes(Experiments experiments)
    {
        Table table = new(["Controller", "Radius", .. ScaleHeaders()]);
        table.Row(["Stated in the paper", "not given", .. StatedSettlingTimes.Select(time => Seconds(time))]);
        foreach (Experiment each in experiments.Compared.Append(experiments.Timed))
        {
            foreach ((int k, double radius) in Experiment.Radii.Index())
            {
                table.Row([k == 0 ? each.Label : "", Number(radius), .. each.Trials.Select(trial => Settling(trial.SettlingTimes[k]))]);
            }
        }

        return table;
    }

    /// <summary>From when on every weight stays within 1% of its follower's largest final weight of its own final value.</summary>
    public static double WeightsSettle(RecordedRun run) => run.Result.Agents.Max(agent => agent.Weights.Index().Max(weight =>
    {
        Curve curve = run.Record.Of(agent.Id, run.Record.Columns.Weight + weight.Index)!;
        double tolerance = WeightTolerance * agent.Weights.Max(Math.Abs);
        int outside = Array.FindLastIndex(curve.Values, value => Math.Abs(value - weight.Item) > tolerance);
        return curve.Times[Math.Min(outside + 1, curve.Times.Length - 1)];
    }));

    private static IEnumerable<string> ScaleHeaders() => Experiment.Scales.Select(scale => $"Scale {Number(scale)}");

    private static string Settling(double? time) => time is null ? "never" : Seconds(time);

    private static string Command(double peak) => peak is > 39.99 and <= 40 ? "> 39.99" : Number(peak, 4);

    private static double PeakOfPair(RunRecorder record, int column) => Math.Max(record.Peak(column), record.Peak(column + 1));

    private static string InitialErrors(RecordedRun run, int state)
    {
        double[] errors =
        [
            .. run.Formation.Followers.Select(
                each => each.Initial[state] - run.Formation.Leader!.Initial[state] - (each.Offset?[state] ?? 0)),
        ];
        return $"{Number(errors.Min())} to {Number(errors.Max())}";
    }
}
