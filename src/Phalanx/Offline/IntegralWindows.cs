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

/// <summary>
/// The rows that a window covers. Weight is (its length / the full length)², so a short one counts as its integrals do.
/// </summary>
internal readonly record struct Window(Stretch Stretch, int First, int Last, double Weight)
{
    public Track Track => Stretch.Track;

    public double Middle => (Track.Time(First) + Track.Time(Last)) / 2;

    public int MiddleRow => (First + Last + 1) / 2;

    /// <summary>Whether this window and a later one share an interval.</summary>
    public bool Overlaps(Window later) => Track == later.Track && later.First < Last;

    /// <summary>Groups windows, given in order, into chains that overlap.</summary>
    public static IEnumerable<Window[]> Runs(Window[] windows)
    {
        for (int start = 0, end = 1; end <= windows.Length; end++)
        {
            if (end == windows.Length || !windows[end - 1].Overlaps(windows[end]))
            {
                yield return windows[start..end];
                start = end;
            }
        }
    }
}

/// <summary>
/// The windows Δx = cT + A∫η dt + B∫v dt, as means per unit of time. Nothing is differentiated, and no window leaves its stretch.
/// Each is summed with the shorter windows nested in it, which tapers it: the equation stays exact, and Δx no longer rests on the
/// noise of two samples. Windows overlap, so that every sample is near the middle of one.
/// </summary>
internal sealed class IntegralWindows
{
    private const int MostWindows = 100_000;
    private const int MostNumbers = 5_000_000;
    private const int MostOverlap = 16;
    private readonly List<Window> _windows = [];
    private readonly double[] _means;
    private readonly int _width;

    public IntegralWindows(Recording recording, Lifting lifting, double length, Latency latency = default, int overlap = MostOverlap)
    {
        Latency = latency;
        States = recording.States;
        Features = lifting.Features;
        Inputs = recording.Inputs;
        Length = length;
        _width = Features + (2 * Inputs) + States;
        int rows = (int)Math.Min(length / recording.MeanStep, recording.Steps);
        int stride = Math.Max(rows / overlap, 1 + (recording.Steps / Math.Min(MostWindows, MostNumbers / _width)));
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

    public Latency Latency { get; }

    public int Count => _windows.Count;

    public Window this[int index] => _windows[index];

    /// <summary>∫η dt / T.</summary>
    public ReadOnlySpan<double> MeanFeatures(int index) => _means.AsSpan(index * _width, Features);

    /// <summary>∫v dt / T, where v is the input after the latency.</summary>
    public ReadOnlySpan<double> MeanInput(int index, InputHold hold) =>
        _means.AsSpan((index * _width) + Features + ((int)hold * Inputs), Inputs);

    /// <summary>Δx / T.</summary>
    public ReadOnlySpan<double> MeanRate(int index) => _means.AsSpan(((index + 1) * _width) - States, States);

    /// <summary>How many windows could be picked with no two overlapping.</summary>
    public int CountSeparate()
    {
        int count = 0;
        for (int index = 0, taken = -1; index < Count; index++)
        {
            if (taken < 0 || !_windows[taken].Overlaps(_windows[index]))
            {
                count++;
                taken = index;
            }
        }

        return count;
    }

    private void Lay(Stretch stretch, int stride, double slack)
    {
        Track track = stretch.Track;
        for (int first = stretch.First, last = first; first < stretch.Last; first += stride)
        {
            last = Math.Max(last, first + 1);
            while (last < stretch.Last && track.Time(last) - track.Time(first) < Length - slack)
            {
                last++;
            }

            double share = Math.Min((track.Time(last) - track.Time(first)) / Length, 1);
            if (share > 0)
            {
                _windows.Add(new(stretch, first, last, share * share));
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
        double[] step = new double[_width], before = new double[Features], after = new double[Features], areas = new double[Count];
        ActingInput held = new(Inputs, InputHold.Held, Latency), sampled = new(Inputs, InputHold.Sampled, Latency);
        for (int oldest = 0, next = 0; oldest < Count;)
        {
            (Stretch stretch, int row, _, _) = _windows[next++];
            Track track = stretch.Track;
            Stretch rest = stretch with { First = row, Last = track.Count - 1 };
            held.Start(rest);
            sampled.Start(rest);
            lifting.Evaluate(track.State(row), after);
            for (; oldest < next; row++)
            {
                next += next < Count && _windows[next].Track == track && _windows[next].First == row ? 1 : 0;
                (before, after) = (after, before);
                lifting.Evaluate(track.State(row + 1), after);
                double duration = track.Time(row + 1) - track.Time(row);
                Dense.Blend(step.AsSpan(0, Features), before, after, 0.5);
                held.Advance(track.Time(row + 1));
                sampled.Advance(track.Time(row + 1));
                held.Mean.CopyTo(step, Features);
                sampled.Mean.CopyTo(step, Features + Inputs);
                Dense.SetScaled(step, duration, step);
                track.State(row + 1).CopyTo(step.AsSpan(^States));
                Dense.AddScaled(step.AsSpan(^States), -1, track.State(row));
                for (int open = oldest; open < next; open++)
                {
                    int nested = Math.Min(row + 1 - _windows[open].First, _windows[open].Last - row);
                    Dense.AddScaled(_means.AsSpan(open * _width, _width), nested, step);
                    areas[open] += nested * duration;
                }

                for (; oldest < next && _windows[oldest].Last == row + 1; oldest++)
                {
                    Span<double> sums = _means.AsSpan(oldest * _width, _width);
                    Dense.SetScaled(sums, 1 / areas[oldest], sums);
                }
            }
        }
    }
}
