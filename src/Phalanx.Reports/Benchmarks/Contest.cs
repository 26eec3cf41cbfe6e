using Phalanx.Reports.Statistics;

namespace Phalanx.Reports.Benchmarks;

/// <summary>What an interval says of a change.</summary>
internal enum Outcome
{
    WithinChance,
    Better,
    Worse,

    /// <summary>The interval leaves out 0, but rests on too few pairs to be believed.</summary>
    TooFewPairs,
}

/// <summary>The runs of one problem and seed in two benchmarks.</summary>
internal sealed record Pair(ScoredRun Now, ScoredRun Before)
{
    public double? Change(Measure measure) => measure.Of(Now) - measure.Of(Before);
}

/// <summary>How one measure of a suite, a group or a problem has changed.</summary>
internal sealed record Change(Level Level, string Name, Measure Measure, Difference Difference, double Risk)
{
    /// <summary>Runs that no seed affects may all differ alike by round-off. A size must change by more than this share.</summary>
    private const double RoundOff = 1e-3;

    /// <summary>
    /// A chaotic problem often has just two fates. A pair then goes from the one to the other with a chance of up to p(1 - p) = 1/4, and if
    /// all pairs do, Student's interval shrinks to a point. So that must be rarer than the risk.
    /// </summary>
    public Outcome Outcome =>
        Apparent != Outcome.WithinChance && Math.Pow(0.25, Difference.Pairs) > Risk / 2 ? Outcome.TooFewPairs : Apparent;

    private Outcome Apparent => (Measure.IsEvent ? 0 : RoundOff) switch
    {
        var least when Difference.Low > least => Measure.IsWanted ? Outcome.Better : Outcome.Worse,
        var least when Difference.High < -least => Measure.IsWanted ? Outcome.Worse : Outcome.Better,
        _ => Outcome.WithinChance,
    };

    /// <summary>The mean or an end of the interval, as a change in the share of runs or as a relative change of the size.</summary>
    public double Shown(double difference) => Measure.IsEvent ? difference : double.ExpM1(difference);
}

/// <summary>
/// One benchmark held against another, run by run. All intervals hold together with 95% confidence: each level gets a third of the risk,
/// and shares it among its comparisons.
/// </summary>
internal sealed class Contest
{
    private const int MostWorst = 5;

    /// <summary>A pair is listed among the worst only if it has lost this much, as a logarithm.</summary>
    private const double Noticeable = 0.01;

    public Contest(Scoreboard now, Scoreboard before, string opponent)
    {
        Opponent = opponent;
        Before = before;
        Dictionary<(string, long), ScoredRun> earlier = before.Runs.ToDictionary(run => (run.Problem, run.Seed));
        Pair[] matched = [.. now.Runs.Where(run => earlier.ContainsKey((run.Problem, run.Seed)))
            .Select(run => new Pair(run, earlier[(run.Problem, run.Seed)]))];
        Pair[] counted = [.. matched.Where(pair => pair is { Now.Holds: not null, Before.Holds: not null })];
        Pairs = [.. counted.Where(pair => pair.Now.Digest == pair.Before.Digest)];
        Unmatched = now.Runs.Count - matched.Length;
        Refused = matched.Count(pair => pair is { Now.Status: null, Before.Holds: not null });
        Redefined = counted.Length - Pairs.Count;
        Changes = [.. Enum.GetValues<Level>().SelectMany(ChangesAt)];
    }

    /// <summary>What the earlier benchmark is called.</summary>
    public string Opponent { get; }

    public Scoreboard Before { get; }

    public IReadOnlyList<Pair> Pairs { get; }

    /// <summary>The runs that the earlier benchmark lacks.</summary>
    public int Unmatched { get; }

    /// <summary>The runs that counted there, and could not start here.</summary>
    public int Refused { get; }

    /// <summary>The runs that are left out because their problem is no longer the same.</summary>
    public int Redefined { get; }

    public IReadOnlyList<Change> Changes { get; }

    /// <summary>Whether something was compared, all still starts, and nothing is worse beyond chance.</summary>
    public bool HasPassed => Pairs.Count > 0 && Refused == 0 && Changes.All(change => change.Outcome != Outcome.Worse);

    /// <summary>The pairs that lost most: first those that no longer hold, and then by their largest ratio.</summary>
    public IEnumerable<Pair> Worst => Pairs
        .Select(pair =>
            (Pair: pair, IsLost: pair.Change(Measure.Holds) < 0, Loss: Measure.All.Where(each => !each.IsEvent).Max(pair.Change) ?? 0))
        .Where(each => each.IsLost || each.Loss > Noticeable)
        .OrderByDescending(each => (each.IsLost, each.Loss))
        .Take(MostWorst)
        .Select(each => each.Pair);

    private IEnumerable<Change> ChangesAt(Level level)
    {
        (string Name, Measure Measure, double[] Changes)[] comparisons =
        [
            .. from pairs in Pairs.GroupBy(pair => pair.Now.NameAt(level))
               from measure in Measure.All
               let changes = pairs.Select(pair => pair.Change(measure)).OfType<double>().ToArray()
               where changes.Length > 0
               select (pairs.Key, measure, changes),
        ];
        double risk = Difference.Risk / Enum.GetValues<Level>().Length / comparisons.Length;
        Difference Of(Measure measure, double[] changes) => measure.IsEvent
            ? Difference.OfShares(changes.Length, changes.Count(change => change > 0), changes.Count(change => change < 0), risk)
            : Difference.OfNumbers(changes, risk);
        return comparisons.Select(each => new Change(level, each.Name, each.Measure, Of(each.Measure, each.Changes), risk));
    }
}
