using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using Phalanx.Simulation;

namespace Phalanx.Reports.Runs;

/// <summary>A finished run with its record, and the followers that the report names and colours.</summary>
internal sealed class RecordedRun
{
    private const int Worst = 4;
    private readonly Dictionary<int, ControllerReport> _reports;

    public RecordedRun(RunSubject subject, RunRecorder record, RunResult result)
    {
        Subject = subject;
        Record = record;
        Result = result;
        _reports = result.Agents.ToDictionary(agent => agent.Id);
        (Attack Attack, (double From, double To)[] Times)[] staged =
        [
            .. Formation.Attacks.Zip(record.Traffic.Attacks)
                .Select(each =>
                    (Attack: each.First, Times: each.Second?.Times(Formation.Step).ToArray() ?? [(each.First.Start, each.First.End)]))
                .Where(each => each.Times is [var (from, to), ..] && from <= record.End && to > from && each.Attack.Targets is not []),
        ];
        Attacks = [.. staged.Select(each => each.Attack with { Start = each.Times[0].From })];
        AttackSpans = [.. staged.SelectMany(each => each.Times.Select(span => (each.Attack, span.From, span.To)))];
        IEnumerable<int> all = Enumerable.Range(1, Count);
        int[] ranked = [.. all.OrderByDescending(id => id == result.Failure?.Agent).ThenByDescending(record.LateError)];
        IEnumerable<int> attacked = ranked.Where(id => InjectedFrom(id) is not null).Concat(ranked.Where(id => AttackedFrom(id) >= 0));
        Featured = record.IsCrowd ? [.. ranked.Take(Worst).Union(attacked.Take(1))] : [.. all];
    }

    public RunSubject Subject { get; }

    public RunRecorder Record { get; }

    public RunResult Result { get; }

    /// <summary>All of a small team. Of a large one, the worst few and the worst of those attacked.</summary>
    public List<int> Featured { get; }

    /// <summary>The attacks that began before the run ended.</summary>
    public IReadOnlyList<Attack> Attacks { get; }

    /// <summary>Each stretch in which one of those was on.</summary>
    public IReadOnlyList<(Attack Attack, double From, double To)> AttackSpans { get; }

    public IEnumerable<ControllerReport> FeaturedReports => Featured.Select(ReportOf).OfType<ControllerReport>();

    public Formation Formation => Subject.Formation;

    public int Count => Formation.Followers.Count;

    public static string NameOf(int id) => $"Follower {id}";

    /// <summary>Names some followers in a few words, however many they are.</summary>
    public string NameOf(IReadOnlyList<int> ids) =>
        ids.Count == 1 ? NameOf(ids[0])
        : ids.Count == Count ? "All followers"
        : ids.Count <= 6 ? Wording.Named("Follower", ids)
        : $"{Format.Count(ids.Count)} of the {Format.Count(Count)} followers";

    public Color ColorOf(int id) => Color.Series(Featured.IndexOf(id));

    public Cell CellOf(int id) => new(NameOf(id)) { Swatch = ColorOf(id) };

    /// <summary>Null if the controller ran in another process.</summary>
    public ControllerReport? ReportOf(int id) => _reports.GetValueOrDefault(id);

    /// <summary>When the first attack on a follower began, if one did.</summary>
    public double? AttackedFrom(int id) => FirstStart(Attacks, id);

    /// <summary>When the first attack on its actuators began, if one did.</summary>
    public double? InjectedFrom(int id) => FirstStart(Attacks.Where(attack => attack is ActuatorAttack or WorstCaseAttack), id);

    public string TargetsOf(Attack attack) => NameOf([.. attack.Targets?.Distinct().Order() ?? Enumerable.Range(1, Count)]);

    /// <summary>Whether a follower raised an alarm before any attack on it.</summary>
    public bool AlarmedEarly(ControllerReport agent) => agent.AlarmTime is { } alarm && !(alarm >= AttackedFrom(agent.Id));

    /// <summary>How far toward an end of its range a follower's command went: 0 is the middle, and 1 an end.</summary>
    public double PeakShare(int id) => Formation.Followers[id - 1].Ranges
        .Select((range, input) => range.Middle == 0
            ? range.Use(Record.Peak(id, Columns.Command + input))
            : Record.Of(id, Columns.Command + input)!.Values.Where(double.IsFinite).Select(range.Use).Append(0).Max())
        .Max();

    private static double? FirstStart(IEnumerable<Attack> attacks, int id) =>
        attacks.Where(attack => attack.Targets?.Contains(id) ?? true).Min(attack => (double?)attack.Start);
}
