using System.Globalization;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Simulation;
using static Phalanx.Files.Sweeps.Column;

namespace Phalanx.Files.Sweeps;

/// <summary>The columns of runs.csv, and of the file beside it. New columns go at the end.</summary>
internal sealed class RunsCsv(SweepPlan plan)
{
    public const string FileName = "runs.csv";
    private const string Invalid = "invalid";

    private static readonly Dictionary<string, RunStatus> Statuses = Enum.GetValues<RunStatus>().ToDictionary(each => Keyword.Of(each));

    public RowFile Main { get; } = new(FileName, plan, WithKeys(plan, plan.IsBenchmark ? OfBenchmark(plan) : OfSweep(plan)));

    /// <summary>A sweep's curves are too long for runs.csv, and a benchmark's times would change its bytes from run to run.</summary>
    public RowFile Side { get; } = plan.IsBenchmark
        ? new("timing.csv", plan, [RowFile.RunColumn, Number("step_time", row => row.StepTime, (row, value) => row.StepTime = value)])
        : new("curves.csv", plan,
        [
            RowFile.RunColumn,
            Number("interval", row => row.CurveInterval, (row, value) => row.CurveInterval = value),
            new("error", row => row.Curve, (row, value) => row.Curve = value),
        ]);

    public static bool HasSide(RunRow row) => row.Curve.Length > 0 || row.StepTime is not null;

    /// <inheritdoc cref="RowFile.Read"/>
    public SortedDictionary<int, RunRow> Read(string folder)
    {
        SortedDictionary<int, RunRow> rows = Main.Read(folder);
        Side.ReadInto(folder, rows);
        return rows;
    }

    /// <summary>A whole table that is varied, such as <c>cost</c>, must not take the name of a result.</summary>
    private static Column[] WithKeys(SweepPlan plan, Column[] results) =>
    [
        .. plan.Grid.Keys.Select((key, k) => Text(
            results.Any(result => key.Is(result.Name)) ? key.Key + ".*" : key.Key, row => key.ValueAt(plan.Grid.Choices(row.Run)[k]))),
        .. results,
    ];

    private static Column[] OfBenchmark(SweepPlan plan)
    {
        Dictionary<string, Column> shared = OfSweep(plan).ToDictionary(column => column.Name);
        IEnumerable<Column> Shared(params string[] names) => names.Select(name => shared[name]);
        return
        [
            .. Shared("seed", "status"),
            Flag("holds", row => row.Holds, (row, value) => row.Holds = value),
            Number("cost_ratio", row => row.CostRatio, (row, value) => row.CostRatio = value),
            .. Shared("cost", "steady_error", "settling_time", "false_alarms", "detection_delay", "effort"),
            .. Shared("error_before_attack", "error_under_attack", "min_separation", "min_clearance"),
            Number("informed_cost", row => row.InformedCost, (row, value) => row.InformedCost = value),
            Number("informed_error", row => row.InformedError, (row, value) => row.InformedError = value),
            Number("settling_radius", row => row.Radius, (row, value) => row.Radius = value),
            Number("saved_ratio", row => row.SavedRatio, (row, value) => row.SavedRatio = value),
            Number("least_cost", row => row.LeastCost, (row, value) => row.LeastCost = value),
            Number("policy_error", row => row.PolicyError, (row, value) => row.PolicyError = value),
            Text("name", row => row.Name, (row, value) => row.Name = value),
            .. Shared("controller", "informed", "message", "run"),
            Text("digest", row => row.Digest, (row, value) => row.Digest = value),
            Text("command", row => row.Command, (row, value) => row.Command = value),
            .. Shared("late_declared_at", "earliest_time", "messages_sent", "amplification"),
        ];
    }

    private static Column[] OfSweep(SweepPlan plan) =>
    [
        new("seed", row => plan.SeedOf(row.Run).ToString(CultureInfo.InvariantCulture)),
        new(
            "status",
            row => row.Status is { } status ? Keyword.Of(status) : Invalid,
            (row, cell) => row.Status = Statuses.TryGetValue(cell, out RunStatus known) ? known : null),
        Number("settling_time", row => row.SettlingTime, (row, value) => row.SettlingTime = value),
        Number("steady_error", row => row.SteadyError, (row, value) => row.SteadyError = value),
        Number("initial_error", row => row.InitialError, (row, value) => row.InitialError = value),
        Number("cost", row => row.Cost, (row, value) => row.Cost = value),
        Number("peak_input", row => row.PeakInput, (row, value) => row.PeakInput = value),
        Text("controller", row => row.Controller, (row, value) => row.Controller = value),
        Flag("frozen", row => row.IsFrozen, (row, value) => row.IsFrozen = value),
        Text("name", _ => plan.Name),
        new("format", _ => CellOf(Summary.Version)),
        Text("message", row => row.Message, (row, value) => row.Message = value),
        RowFile.RunColumn,
        Number("position_error", row => row.PositionError, (row, value) => row.PositionError = value),
        Number("min_separation", row => row.MinSeparation, (row, value) => row.MinSeparation = value),
        Whole("alarms", row => row.Alarms, (row, value) => row.Alarms = value),
        Flag("out_of_place", row => row.IsOutOfPlace, (row, value) => row.IsOutOfPlace = value),
        Flag("settled_late", row => row.HasSettledLate, (row, value) => row.HasSettledLate = value),
        Text("closest_pair", row => row.ClosestPair, (row, value) => row.ClosestPair = value),
        Number("closest_time", row => row.ClosestTime, (row, value) => row.ClosestTime = value),
        Number("min_clearance", row => row.MinClearance, (row, value) => row.MinClearance = value),
        Flag("collided", row => row.HasCollided, (row, value) => row.HasCollided = value),
        Flag("near_miss", row => row.HasNearMiss, (row, value) => row.HasNearMiss = value),
        Number("arrived", row => row.Arrived, (row, value) => row.Arrived = value),
        Whole("followers", row => row.Followers, (row, value) => row.Followers = value),
        Number("detection_delay", row => row.DetectionDelay, (row, value) => row.DetectionDelay = value),
        Whole("false_alarms", row => row.FalseAlarms, (row, value) => row.FalseAlarms = value),
        Number("effort", row => row.Effort, (row, value) => row.Effort = value),
        Number("error_before_attack", row => row.ErrorBeforeAttack, (row, value) => row.ErrorBeforeAttack = value),
        Number("error_under_attack", row => row.ErrorUnderAttack, (row, value) => row.ErrorUnderAttack = value),
        Flag("informed", row => row.IsInformed, (row, value) => row.IsInformed = value),
        Text("trajectory", row => row.Trajectory, (row, value) => row.Trajectory = value),
        Number("late_declared_at", row => row.LateDeclaredAt, (row, value) => row.LateDeclaredAt = value),
        Number("earliest_time", row => row.EarliestTime, (row, value) => row.EarliestTime = value),
        Number("messages_sent", row => row.MessagesSent, (row, value) => row.MessagesSent = value),
        Number("amplification", row => row.Amplification, (row, value) => row.Amplification = value),
    ];
}
