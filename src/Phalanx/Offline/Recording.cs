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
internal readonly record struct Stretch(Track Track, int First, int Last);

/// <summary>A break just before a row. For a jump, State is the one that leapt.</summary>
internal readonly record struct Break(Track Track, int Row, BreakKind Kind, int State = 0);

/// <summary>Recorded motion, cut wherever integrating from one sample to the next would be a guess.</summary>
internal sealed class Recording
{
    public Recording(IReadOnlyList<Track> tracks)
    {
        (States, Inputs) = (tracks[0].States, tracks[0].Inputs);
        Low = [.. Enumerable.Repeat(double.PositiveInfinity, States + Inputs)];
        High = [.. Enumerable.Repeat(double.NegativeInfinity, States + Inputs)];
        List<double> usualSteps = [];
        foreach (Track track in tracks)
        {
            Samples += track.Count;
            double[] steps = SortedSteps(track);
            if (steps.Length > 0)
            {
                // On an even clock one lost row is a gap. On an uneven one, only what stands out from its own scatter is.
                usualSteps.Add(steps[steps.Length / 2]);
                Cut(track, Math.Min(1.75 * steps[(int)(0.9 * (steps.Length - 1))], 6 * usualSteps[^1]), JumpSizes(track));
            }
        }

        Period = usualSteps.Order().ElementAtOrDefault(usualSteps.Count / 2);
    }

    public int States { get; }

    public int Inputs { get; }

    public int Samples { get; }

    /// <summary>The median time between samples; 0 if time never advances.</summary>
    public double Period { get; }

    /// <summary>The least value of each state, then of each input.</summary>
    public double[] Low { get; }

    /// <summary>The greatest value of each state, then of each input.</summary>
    public double[] High { get; }

    public List<Stretch> Stretches { get; } = [];

    public List<Break> Breaks { get; } = [];

    /// <summary>The number of intervals between samples that windows may use.</summary>
    public int Steps { get; private set; }

    private static double[] SortedSteps(Track track)
    {
        IEnumerable<int> rows = Enumerable.Range(0, track.Count).Skip(1);
        double[] steps = [.. rows.Select(row => track.Time(row) - track.Time(row - 1)).Where(step => step > 0)];
        Array.Sort(steps);
        return steps;
    }

    /// <summary>A jump crosses much of a state's range at once, and dwarfs its mean step. Also widens Low and High.</summary>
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

        for (int j = 0; j < low.Length; j++)
        {
            (Low[j], High[j]) = (Math.Min(Low[j], low[j]), Math.Max(High[j], high[j]));
        }

        return [.. Enumerable.Range(0, States).Select(j => Math.Max(0.45 * (high[j] - low[j]), 10 * travel[j] / track.Count))];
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
