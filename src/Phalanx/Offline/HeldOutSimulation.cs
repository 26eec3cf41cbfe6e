using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Simulates the log from its inputs alone, each stretch by the model that was fitted without it. A simulation starts from the
/// <see cref="ExtendedKalmanFilter"/>'s state, and starts again where the model itself would have blown up an error in that: no model can
/// follow an unstable plant for long.
/// </summary>
internal sealed class HeldOutSimulation
{
    private const double MostGrowth = 8;

    /// <summary>A simulation lasts at most so many rows, or so many windows if that is more.</summary>
    private const int MostRows = 1000, MostWindows = 50;
    private const int MostPoints = 3000;
    private readonly Recording _recording;
    private readonly double[] _squares;
    private readonly double[] _standing;
    private readonly int[] _samples;
    private double _duration;
    private int _runs;

    public HeldOutSimulation(Parameters parameters, Recording part, ValidatedFit fit, NoiseLevels noise)
    {
        _recording = parameters.Recording;
        _squares = new double[part.States];
        _standing = new double[part.States];
        _samples = new int[part.States];
        ModelFlow free = new(parameters, fit.Model, fit.Hold);
        ExtendedKalmanFilter filter = new(parameters, new(fit.Model, fit.Hold, noise));
        foreach (Stretch stretch in part.Stretches)
        {
            Simulate(stretch, fit, filter, free);
        }

        // What the sensor adds is no fault of the model. Samples that are coarse, not noisy, do not pass for it.
        double[] sensor = [.. _recording.NoiseVariances.Select((variance, i) => Math.Min(variance, noise.Sensor(i)))];
        Error = [.. _squares.Select((sum, i) => double.IsNaN(sum) ? double.PositiveInfinity : Math.Sqrt(sum / _samples[i]))];
        Explained = [.. Error.Select((error, i) =>
        {
            double motion = Math.Min(Math.Pow(_recording.Spread[i], 2), _standing[i] / _samples[i]);
            double excused = Math.Min(sensor[i], motion / 2);
            return 1 - (Math.Max((error * error) - excused, 0) / (motion - excused));
        })];
        foreach (DerivedRate rate in _recording.Rates.Where(rate => rate.Source is not null))
        {
            Explained[rate.State] = Explained[rate.Source!.Value];
        }
    }

    /// <summary>The root mean square of each state's error, in its own units; NaN for a state that is never measured.</summary>
    public double[] Error { get; }

    /// <summary>
    /// The share of each state's motion that is reproduced: its variance, or its distance from the start if that is less.
    /// </summary>
    public double[] Explained { get; }

    /// <summary>The mean length of a simulation.</summary>
    public double Horizon => _duration / Math.Max(_runs, 1);

    /// <summary>The first rows that were simulated, thinned to a few a window.</summary>
    public List<(Track Track, int Row, double[] State, bool IsStart)> Points { get; } = [];

    /// <summary>Those of the first machine, for as long as its time goes on.</summary>
    public IEnumerable<(Track Track, int Row, double[] State, bool IsStart)> FirstPoints => Points.TakeWhile((point, k) =>
        k == 0 || (point.Track == Points[0].Track && point.Track.Time(point.Row) >= point.Track.Time(Points[k - 1].Row)));

    private void Simulate(Stretch stretch, ValidatedFit fit, ExtendedKalmanFilter filter, ModelFlow free)
    {
        (Track track, int first, int last) = stretch;
        int n = track.States, windowRows = (int)Math.Ceiling(Math.Min(fit.Windows.Length / _recording.MeanStep, last - first));
        double[] start = new double[n], growth = new double[n * n], work = new double[n * n];
        filter.Start(stretch);
        free.Start(stretch);
        for (int row = first + 1, age = 0; row <= last; row++)
        {
            if (age == 0)
            {
                filter.Flow.State.CopyTo(free.State, 0);
                filter.Flow.State.CopyTo(start, 0);
                Dense.SetIdentity(growth, n);
            }

            filter.Flow.Model = free.Model = fit.Estimate.Folds[fit.FoldMap.At(track, row)] with { Latency = fit.Model.Latency };
            free.Advance(track.Time(row - 1), track.Time(row));
            filter.Predict(row);
            for (int i = 0; i < n; i++)
            {
                if (track.IsMeasured(row, i))
                {
                    filter.Correct(i, track.State(row)[i]);
                }
            }

            // The filter first needs some rows to find the state, and the commands from before the log must have passed.
            if (row - first <= Math.Min(windowRows, (last - first) / 10) || filter.UnknownShare(row - 1) > 0.1)
            {
                continue;
            }

            Score(track, row, free.State, start, isStart: age == 0, isDrawn: age % (1 + (windowRows / 16)) == 0);
            Dense.Multiply(work, free.Transition, growth, n, n);
            work.CopyTo(growth, 0);
            age = age < Math.Max(MostRows, MostWindows * windowRows) && IsSmall(growth) ? age + 1 : 0;
        }
    }

    private bool IsSmall(double[] growth)
    {
        int n = _recording.States;
        for (int at = 0; at < growth.Length; at++)
        {
            if (!(Math.Abs(growth[at]) * _recording.Spread[at % n] <= MostGrowth * _recording.Spread[at / n]))
            {
                return false;
            }
        }

        return true;
    }

    private void Score(Track track, int row, double[] simulated, double[] start, bool isStart, bool isDrawn)
    {
        _runs += isStart ? 1 : 0;
        _duration += track.Time(row) - track.Time(row - 1);
        for (int i = 0; i < simulated.Length; i++)
        {
            if (track.IsMeasured(row, i))
            {
                _squares[i] += Math.Pow(track.State(row)[i] - simulated[i], 2);
                _standing[i] += Math.Pow(track.State(row)[i] - start[i], 2);
                _samples[i]++;
            }
        }

        if (isDrawn && Points.Count < MostPoints)
        {
            Points.Add((track, row, [.. simulated], isStart));
        }
    }
}
