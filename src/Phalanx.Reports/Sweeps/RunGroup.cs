using Phalanx.Reports.Pages;
using Phalanx.Reports.Statistics;
using Phalanx.Simulation;

namespace Phalanx.Reports.Sweeps;

/// <summary>The least, the median and the largest of some numbers; NaN if there are none.</summary>
internal readonly record struct Spread(double Low, double Median, double High)
{
    public static Spread Of(IEnumerable<double?> values)
    {
        Sample sample = Sample.Of(values);
        return new(sample.Quantile(0), sample.Median, sample.Quantile(1));
    }
}

/// <summary>So many out of so many, with its 95% interval.</summary>
internal readonly record struct Rate(long Successes, long Trials)
{
    public string Share => Trials == 0 ? Format.None : Spell((double)Successes / Trials);

    public string Interval =>
        Trials == 0 ? Format.None : $"{Spell(RunGroup.Wilson(Successes, Trials).Low)} to {Spell(RunGroup.Wilson(Successes, Trials).High)}";

    /// <summary>Rates of safety lie close to 100%, and must not be rounded up to it.</summary>
    private static string Spell(double share) =>
        share is > 0.99 and < 1 ? FormattableString.Invariant($"{Math.Floor(1e4 * share) / 100:F2}%") : Format.Percent(share);
}

/// <summary>Runs that are judged together. Refused runs never started, so they count neither way.</summary>
internal sealed class RunGroup(string name, IEnumerable<SweptRun> runs)
{
    /// <summary>The 97.5th percentile of the standard normal distribution.</summary>
    private const double Z = 1.959963984540054;

    public string Name => name;

    public SweptRun[] Runs { get; } = [.. runs.Where(run => run.Status is not null)];

    /// <summary>The runs that settled in time to be seen to stay.</summary>
    public IEnumerable<SweptRun> Successes => Runs.Where(run => run.IsSuccess);

    public int Settled => Successes.Count();

    public double Success => (double)Settled / Runs.Length;

    public (double Low, double High) Interval => Wilson(Settled, Runs.Length);

    public Rate SuccessRate => new(Settled, Runs.Length);

    /// <summary>Of the runs that have a safety distance, those that kept it.</summary>
    public Rate CollisionFree => new(Runs.Count(run => run.HasCollided == false), Runs.Count(run => run.HasCollided is not null));

    /// <summary>Of the followers of all runs, those that ended in their slots.</summary>
    public Rate Arrivals => new(Runs.Sum(run => (long)run.Arrivals.Arrived), Runs.Sum(run => (long)run.Arrivals.Followers));

    public Spread SettlingTime => Spread.Of(Successes.Select(run => run.SettlingTime));

    public Spread SteadyError => Spread.Of(Runs.Select(run => run.SteadyError));

    /// <summary>A diverged run stopped early, so its cost cannot be compared.</summary>
    public Spread Cost => Spread.Of(Runs.Where(run => run.Status != RunStatus.Diverged).Select(run => run.Cost));

    /// <summary>Wilson's 95% score interval for a success rate. Unlike the normal one, it keeps a width at 0% and 100%.</summary>
    public static (double Low, double High) Wilson(long successes, long trials)
    {
        double n = trials, center = successes + (Z * Z / 2), reach = Z * Math.Sqrt((successes * (n - successes) / n) + (Z * Z / 4));
        return (successes == 0 ? 0 : (center - reach) / (n + (Z * Z)), successes == trials ? 1 : (center + reach) / (n + (Z * Z)));
    }

    public int Count(RunStatus status) => Runs.Count(run => run.Status == status);
}
