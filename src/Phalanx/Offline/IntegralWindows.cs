using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>What an input did between two samples.</summary>
internal enum InputHold
{
    /// <summary>It kept its value until the next sample, as a digital command does.</summary>
    Held,

    /// <summary>It is a continuous signal, taken to run straight from one sample to the next.</summary>
    Sampled,
}

/// <summary>The rows that a window covers. Weight is (its length / the full length)², so a short one counts as its integrals do.</summary>
internal readonly record struct Window(Track Track, int First, int Last, double Weight)
{
    public double Middle => (Track.Time(First) + Track.Time(Last)) / 2;

    /// <summary>Whether this window and a later one share an interval.</summary>
    public bool Overlaps(Window later) => Track == later.Track && later.First < Last;
}

/// <summary>
/// The windows Δx = cT + A∫η dt + B∫u dt, each divided by its length T. Nothing is differentiated. They overlap, so that the
/// noise of many samples averages out, and none leaves its stretch.
/// </summary>
internal sealed class IntegralWindows
{
    private const int MostWindows = 100_000;
    private const int MostNumbers = 5_000_000;
    private const int MostOverlap = 16;
    private readonly List<Window> _windows = [];
    private readonly double[] _means;
    private readonly int _width;

    public IntegralWindows(Recording recording, Lifting lifting, double length)
    {
        (States, Features, Inputs, Length) = (recording.States, lifting.Features, recording.Inputs, length);
        _width = Features + (2 * Inputs) + States;
        int rows = (int)Math.Min(length / recording.Period, recording.Steps);
        int stride = Math.Max(rows / MostOverlap, 1 + (recording.Steps / Math.Min(MostWindows, MostNumbers / _width)));
        int untilNext = 0;
        foreach (Stretch stretch in recording.Stretches)
        {
            // Where windows must be thinned out, a log of many short stretches loses whole stretches.
            untilNext -= stretch.Last - stretch.First;
            if (untilNext <= 0)
            {
                Lay(stretch, stride, slack: 0.25 * Math.Min(recording.Period, length));
                untilNext = rows < stride ? stride : 0;
            }
        }

        _means = new double[Count * _width];
        Integrate(lifting);
    }

    public int States { get; }

    public int Features { get; }

    public int Inputs { get; }

    public double Length { get; }

    public int Count => _windows.Count;

    /// <summary>How many windows could be picked with no two overlapping.</summary>
    public int Independent { get; private set; }

    public Window this[int index] => _windows[index];

    /// <summary>∫η dt / T.</summary>
    public ReadOnlySpan<double> MeanFeatures(int index) => _means.AsSpan(index * _width, Features);

    /// <summary>∫u dt / T.</summary>
    public ReadOnlySpan<double> MeanInput(int index, InputHold hold) => _means.AsSpan((index * _width) + Features + ((int)hold * Inputs), Inputs);

    /// <summary>Δx / T.</summary>
    public ReadOnlySpan<double> MeanRate(int index) => _means.AsSpan(((index + 1) * _width) - States, States);

    private void Lay(Stretch stretch, int stride, double slack)
    {
        Track track = stretch.Track;
        for (int first = stretch.First, last = first, taken = first; first < stretch.Last; first += stride)
        {
            last = Math.Max(last, first + 1);
            while (last < stretch.Last && track.Time(last) - track.Time(first) < Length - slack)
            {
                last++;
            }

            double share = Math.Min((track.Time(last) - track.Time(first)) / Length, 1);
            if (share > 0)
            {
                _windows.Add(new(track, first, last, share * share));
                (Independent, taken) = first >= taken ? (Independent + 1, last) : (Independent, taken);
            }

            if (last == stretch.Last)
            {
                return;
            }
        }
    }

    /// <summary>By the trapezoidal rule. Each step is worked out once, and added to the windows that are open at it.</summary>
    private void Integrate(Lifting lifting)
    {
        double[] step = new double[_width - States], before = new double[Features], after = new double[Features];
        for (int oldest = 0, next = 0; oldest < Count;)
        {
            (Track track, int row, _, _) = _windows[next++];
            lifting.Evaluate(track.State(row), after);
            for (; oldest < next; row++)
            {
                next += next < Count && _windows[next].Track == track && _windows[next].First == row ? 1 : 0;
                (before, after) = (after, before);
                lifting.Evaluate(track.State(row + 1), after);
                Dense.Blend(step.AsSpan(0, Features), before, after, 0.5);
                track.Input(row).CopyTo(step.AsSpan(Features));
                Dense.Blend(step.AsSpan(Features + Inputs), track.Input(row), track.Input(row + 1), 0.5);
                for (int open = oldest; open < next; open++)
                {
                    Dense.AddScaled(_means.AsSpan(open * _width, step.Length), track.Time(row + 1) - track.Time(row), step);
                }

                while (oldest < next && _windows[oldest].Last == row + 1)
                {
                    Close(oldest++);
                }
            }
        }
    }

    private void Close(int index)
    {
        (Track track, int first, int last, _) = _windows[index];
        Span<double> means = _means.AsSpan(index * _width, _width);
        track.State(last).CopyTo(means[^States..]);
        Dense.AddScaled(means[^States..], -1, track.State(first));
        Dense.SetScaled(means, 1 / (track.Time(last) - track.Time(first)), means);
    }
}
