using Phalanx.Models;

namespace Phalanx.Offline;

/// <summary>Why two neighbouring samples must not share a window.</summary>
internal enum BreakKind
{
    /// <summary>They lie much further apart in time than is usual.</summary>
    Gap,

    /// <summary>Time goes back, as where two runs were joined.</summary>
    Restart,

    /// <summary>A state leaps, as an angle does when it wraps.</summary>
    Jump,
}

/// <summary>The rows of a track from First to Last, with no break between them.</summary>
internal readonly record struct Stretch(Track Track, int First, int Last)
{
    /// <summary>The row from which the inputs are known without a break: an earlier one, if this is a part of a longer stretch.</summary>
    public int Origin { get; init; } = First;

    /// <summary>Whether the inputs were 0 before that row, as when a log begins with switching on; or else as they are in it.</summary>
    public bool StartsIdle { get; init; }
}

/// <summary>A break just before a row. For a jump, State is the one that leapt.</summary>
internal readonly record struct Break(Track Track, int Row, BreakKind Kind, int State = 0);

/// <summary>Recorded motion, cut wherever integrating from one sample to the next would be a guess.</summary>
internal sealed class Recording
{
    /// <summary>A signal that is silent for more than this many of its usual steps has a gap.</summary>
    public const int LongestStep = 6;

    /// <summary>With fewer usable steps than this, nothing can even be tried.</summary>
    public const int FewestSteps = 10;

    /// <summary>The tracks become its own: it fills in their held samples, and works out their rates.</summary>
    public Recording(IReadOnlyList<Track> tracks, IReadOnlyList<DerivedRate>? rates = null)
    {
        States = tracks[0].States;
        Inputs = tracks[0].Inputs;
        Rates = rates ?? [];
        HeldFor = new double[States];
        List<double> usualSteps = [];
        foreach (Track track in tracks)
        {
            Samples += track.Count - track.Assumed;
            double[] steps = SortedSteps(track);
            if (steps.Length > 0)
            {
                for (int j = 0; j < States; j++)
                {
                    HeldFor[j] = Math.Max(HeldFor[j], HeldSamples.Mark(track, j));
                    HeldSamples.Interpolate(track, j);
                }

                // On an even clock one lost row is a gap. On an uneven one, only what stands out from its own scatter is.
                usualSteps.Add(track.Period ?? steps[steps.Length / 2]);
                double scattered = track.Period is null ? 1.75 * steps[(int)(0.9 * (steps.Length - 1))] : double.PositiveInfinity;
                Cut(track, Math.Min(scattered, LongestStep * usualSteps[^1]), JumpSizes(track));
            }
        }

        Period = usualSteps.Order().ElementAtOrDefault(usualSteps.Count / 2);
        MeanStep = tracks.All(track => track.Period is null) || Steps == 0 ? Period
            : Stretches.Sum(stretch => stretch.Track.Time(stretch.Last) - stretch.Track.Time(stretch.First)) / Steps;
        WorkOutRates();
        Survey();
    }

    public int States { get; }

    public int Inputs { get; }

    public int Samples { get; }

    /// <summary>The median time between samples; 0 if time never advances.</summary>
    public double Period { get; }

    /// <summary>The time from row to row, which is below <see cref="Period"/> where the rows are those of several clocks.</summary>
    public double MeanStep { get; }

    /// <summary>For each state, the time for which the log repeats each of its readings; 0 if it does not.</summary>
    public double[] HeldFor { get; }

    /// <summary>The time between readings of the slowest state.</summary>
    public double ReadingPeriod => Math.Max(Period, HeldFor.Max());

    public IReadOnlyList<DerivedRate> Rates { get; }

    /// <summary>The mean of each state, then of each input.</summary>
    public double[] Mean { get; private set; } = [];

    /// <summary>The standard deviation of each state, then of each input.</summary>
    public double[] Spread { get; private set; } = [];

    /// <summary>The least value of each state, then of each input.</summary>
    public double[] Low { get; private set; } = [];

    /// <summary>The greatest value of each state, then of each input.</summary>
    public double[] High { get; private set; } = [];

    /// <summary>The variance of each state's noise, from the third differences of its own readings.</summary>
    public double[] NoiseVariances { get; private set; } = [];

    public List<Stretch> Stretches { get; private set; } = [];

    public List<Break> Breaks { get; } = [];

    /// <summary>The number of intervals between samples that windows may use.</summary>
    public int Steps { get; private set; }

    /// <summary>A jump crosses much of a state's range at once, and dwarfs its mean step.</summary>
    public static double JumpSize(double range, double meanStep) => Math.Max(0.45 * range, 10 * meanStep);

    /// <summary>Some of its rows. All that describes the signals stays that of the whole.</summary>
    public Recording With(List<Stretch> stretches)
    {
        Recording part = (Recording)MemberwiseClone();
        part.Stretches = stretches;
        part.Steps = stretches.Sum(stretch => stretch.Last - stretch.First);
        return part;
    }

    /// <summary>Some of its rows, described as if there were no others.</summary>
    public Recording Only(List<Stretch> stretches)
    {
        Recording part = With(stretches);
        part.Survey();
        return part;
    }

    /// <summary>The number of steps in the stretch that half of all steps lie in or above.</summary>
    public int TypicalStretch()
    {
        int seen = 0;
        foreach (int steps in Stretches.Select(stretch => stretch.Last - stretch.First).Order())
        {
            seen += steps;
            if (seen >= Steps / 2)
            {
                return steps;
            }
        }

        return 0;
    }

    /// <summary>The logged state nearest the mean. Unlike the mean itself, it is one at which every lift has a value.</summary>
    public double[] MiddleState()
    {
        double Distance((Track Track, int Row) at) => Enumerable.Range(0, States)
            .Sum(j => Spread[j] > 0 ? Math.Abs(at.Track.State(at.Row)[j] - Mean[j]) / Spread[j] : 0);
        (Track track, int row) = Rows().Where((_, k) => k % (1 + (Steps / 2000)) == 0).MinBy(Distance);
        return track.State(row).ToArray();
    }

    /// <summary>Whether each input mostly keeps its value from row to row, as only a command does.</summary>
    public bool HasSteppedInputs() => Enumerable.Range(0, Inputs).All(l =>
        Rows().Count(at => at.Row > 0 && at.Track.Input(at.Row)[l] == at.Track.Input(at.Row - 1)[l]) > 0.45 * Steps);

    private IEnumerable<(Track Track, int Row)> Rows() => Stretches
        .SelectMany(stretch => Enumerable.Range(stretch.First, stretch.Last - stretch.First + 1).Select(row => (stretch.Track, row)));

    private void WorkOutRates()
    {
        int[] lags = Rates.Count > 0 && Steps > 0 ? WindowLength.Lags(this, EstimateNoise()) : [];
        foreach (DerivedRate rate in Rates)
        {
            // A first guess may be smoothed. What is fitted as a measurement must not be.
            Stretches.ForEach(stretch => rate.Differentiate(stretch, rate.Source is { } source ? Math.Max(lags[source] / 2, 1) : 1));
        }
    }

    private double[] EstimateNoise() => [.. Enumerable.Range(0, States).Select(j =>
    {
        bool isInferred = Rates.Any(rate => rate.State == j && rate.Source is not null);
        NoiseEstimate noise = new(1, isLive: false);
        foreach ((Track track, int first, int last) in Stretches)
        {
            for (int row = first, seen = 0; row <= last; row++)
            {
                if (isInferred || track.IsMeasured(row, j))
                {
                    noise.AddReading(track.State(row).Slice(j, 1), follows: seen++ > 0);
                }
            }
        }

        return noise.Variance[0];
    })];

    private void Survey()
    {
        Low = [.. Enumerable.Repeat(double.PositiveInfinity, States + Inputs)];
        High = [.. Enumerable.Repeat(double.NegativeInfinity, States + Inputs)];
        (Mean, Spread, NoiseVariances) = (new double[States + Inputs], new double[States + Inputs], EstimateNoise());
        int count = 0;
        foreach ((Track track, int row) in Rows())
        {
            ReadOnlySpan<double> values = track.Values(row);
            count++;
            for (int j = 0; j < values.Length; j++)
            {
                (Low[j], High[j]) = (Math.Min(Low[j], values[j]), Math.Max(High[j], values[j]));
                double deviation = values[j] - Mean[j];
                Mean[j] += deviation / count;
                Spread[j] += deviation * (values[j] - Mean[j]);
            }
        }

        for (int j = 0; j < Spread.Length; j++)
        {
            Spread[j] = Math.Sqrt(Spread[j] / count);
        }
    }

    private static double[] SortedSteps(Track track)
    {
        IEnumerable<int> rows = Enumerable.Range(0, track.Count).Skip(1);
        double[] steps = [.. rows.Select(row => track.Time(row) - track.Time(row - 1)).Where(step => step > 0)];
        Array.Sort(steps);
        return steps;
    }

    private double[] JumpSizes(Track track)
    {
        double[] low = [.. track.Values(0)], high = [.. low], travel = new double[low.Length];
        for (int row = 1; row < track.Count; row++)
        {
            ReadOnlySpan<double> values = track.Values(row), before = track.Values(row - 1);
            for (int j = 0; j < values.Length; j++)
            {
                (low[j], high[j]) = (Math.Min(low[j], values[j]), Math.Max(high[j], values[j]));
                travel[j] += Math.Abs(values[j] - before[j]);
            }
        }

        return [.. Enumerable.Range(0, States).Select(j => JumpSize(high[j] - low[j], travel[j] / track.Count))];
    }

    private void Cut(Track track, double longestStep, double[] jumpSizes)
    {
        int first = 0;
        for (int row = 1; row <= track.Count; row++)
        {
            if (row < track.Count)
            {
                if (BreakBefore(track, row, longestStep, jumpSizes) is not { } found)
                {
                    continue;
                }

                Breaks.Add(found);
            }

            if (track.Time(row - 1) > track.Time(first))
            {
                Stretches.Add(new(track, first, row - 1));
                Steps += row - 1 - first;
            }

            first = row;
        }
    }

    private static Break? BreakBefore(Track track, int row, double longestStep, double[] jumpSizes)
    {
        double step = track.Time(row) - track.Time(row - 1);
        if (step < 0 || step > longestStep)
        {
            return new(track, row, step < 0 ? BreakKind.Restart : BreakKind.Gap);
        }

        ReadOnlySpan<double> state = track.State(row), before = track.State(row - 1);
        for (int j = 0; j < state.Length; j++)
        {
            if (Math.Abs(state[j] - before[j]) > jumpSizes[j])
            {
                return new(track, row, BreakKind.Jump, j);
            }
        }

        return null;
    }
}
