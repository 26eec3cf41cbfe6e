namespace Phalanx.Reports.Recording;

/// <summary>
/// Signals over time in fixed memory. Time is cut into buckets, and each keeps every signal's lowest and highest value and when
/// they fell, so no peak is lost. When the buckets run out, neighbours merge: a run that stops early keeps its detail.
/// </summary>
internal sealed class PeakTable
{
    private static readonly Peaks Empty = new() { Low = float.PositiveInfinity, High = float.NegativeInfinity };
    private readonly int _signals;
    private readonly Peaks[] _cells;
    private readonly int _capacity;
    private int _bucket = -1;
    private long _width = 1;
    private long _step;

    /// <summary>A table of this many signals, with at most this many buckets (rounded up to an even number).</summary>
    public PeakTable(int signals, int buckets)
    {
        _signals = signals;
        _capacity = buckets + (buckets % 2);
        _cells = GC.AllocateUninitializedArray<Peaks>(signals * _capacity);
    }

    /// <summary>Begins a step. Steps count up from 0.</summary>
    public void MoveTo(long step)
    {
        _step = step;
        while (step >= (_bucket + 1) * _width)
        {
            if (_bucket + 1 == _capacity)
            {
                MergePairs();
            }

            Bucket(++_bucket).Fill(Empty);
        }
    }

    /// <summary>Takes values of consecutive signals at this step; NaN means none. Threads may add to different signals at once.</summary>
    public void Add(int firstSignal, ReadOnlySpan<float> values)
    {
        Span<Peaks> cells = Bucket(_bucket).Slice(firstSignal, values.Length);
        float step = _step;
        for (int k = 0; k < values.Length; k++)
        {
            cells[k].Include(values[k], step);
        }
    }

    /// <summary>A signal's peaks in order of time, as steps and values. A bucket without a value gives one NaN.</summary>
    public (double[] Steps, double[] Values) Line(int signal)
    {
        List<double> steps = [], values = [];
        void Append(double step, double value)
        {
            // Of a level stretch, only the ends matter.
            if (values is [.., var before, var last] && before.Equals(last) && last.Equals(value))
            {
                steps[^1] = step;
            }
            else if (steps.Count == 0 || step > steps[^1])
            {
                steps.Add(step);
                values.Add(value);
            }
        }

        for (int bucket = 0; bucket <= _bucket; bucket++)
        {
            Peaks peaks = Bucket(bucket)[signal];
            if (peaks.Low > peaks.High)
            {
                Append(bucket * _width, double.NaN);
                continue;
            }

            bool rises = peaks.LowAt <= peaks.HighAt;
            Append(rises ? peaks.LowAt : peaks.HighAt, rises ? peaks.Low : peaks.High);
            Append(rises ? peaks.HighAt : peaks.LowAt, rises ? peaks.High : peaks.Low);
        }

        return ([.. steps], [.. values]);
    }

    /// <summary>A signal's lowest and highest value in each bucket, at the bucket's middle; the outer ones reach the run's ends.</summary>
    public (double[] Steps, double[] Low, double[] High) Envelope(int signal)
    {
        double[] steps = new double[_bucket + 1], low = new double[_bucket + 1], high = new double[_bucket + 1];
        for (int bucket = 0; bucket <= _bucket; bucket++)
        {
            Peaks peaks = Bucket(bucket)[signal];
            steps[bucket] = bucket == 0 ? 0 : bucket == _bucket ? _step : (bucket * _width) + ((_width - 1) / 2.0);
            (low[bucket], high[bucket]) = peaks.Low > peaks.High ? (double.NaN, double.NaN) : (peaks.Low, peaks.High);
        }

        return (steps, low, high);
    }

    /// <summary>A signal's largest magnitude; 0 if it never had a value.</summary>
    public double Peak(int signal)
    {
        float peak = 0;
        for (int bucket = 0; bucket <= _bucket; bucket++)
        {
            Peaks peaks = Bucket(bucket)[signal];
            peak = Math.Max(peak, Math.Max(-peaks.Low, peaks.High));
        }

        return peak;
    }

    private Span<Peaks> Bucket(int bucket) => _cells.AsSpan(bucket * _signals, _signals);

    private void MergePairs()
    {
        for (int bucket = 0; bucket < _capacity / 2; bucket++)
        {
            Span<Peaks> merged = Bucket(bucket), early = Bucket(2 * bucket), late = Bucket((2 * bucket) + 1);
            for (int k = 0; k < _signals; k++)
            {
                merged[k] = early[k].Followed(late[k]);
            }
        }

        _bucket = (_capacity / 2) - 1;
        _width = 2 * _width;
    }

    /// <summary>Of equal values, the low is the first and the high the last, so that a level signal spans its bucket.</summary>
    private struct Peaks
    {
        public float Low;
        public float LowAt;
        public float High;
        public float HighAt;

        public void Include(float value, float step)
        {
            if (value < Low)
            {
                (Low, LowAt) = (value, step);
            }

            if (value >= High)
            {
                (High, HighAt) = (value, step);
            }
        }

        public readonly Peaks Followed(Peaks later)
        {
            Peaks both = this;
            if (later.Low <= later.High)
            {
                both.Include(later.Low, later.LowAt);
                both.Include(later.High, later.HighAt);
            }

            return both;
        }
    }
}
