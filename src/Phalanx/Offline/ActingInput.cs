using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Follows the logged inputs through a latency, interval by interval. For each it gives the straight line that has the same integral
/// and the same first moment as the input that acted, wherever the commands changed within it.
/// </summary>
internal sealed class ActingInput(int inputs, InputHold hold, Latency latency)
{
    /// <summary>After this many time constants, a lag has forgotten where it began.</summary>
    private const double Forgotten = 12;
    private readonly double[] _acting = new double[inputs];
    private readonly double[] _before = new double[inputs];
    private Stretch _stretch;
    private int _row;
    private double _time;

    public double[] Mean { get; } = new double[inputs];

    /// <summary>How much the line rises over the interval.</summary>
    public double[] Rise { get; } = new double[inputs];

    /// <summary>Goes to a stretch's first row. Before its origin, the inputs are taken as constant.</summary>
    public void Start(Stretch stretch)
    {
        _stretch = stretch;
        double start = stretch.Track.Time(stretch.First), earliest = start - latency.Delay - (Forgotten * latency.Lag);
        _row = stretch.First;
        while (_row > stretch.Origin && stretch.Track.Time(_row) > earliest)
        {
            _row--;
        }

        _time = Math.Min(stretch.Track.Time(_row), start - latency.Delay);
        Dense.SetScaled(_acting, stretch.StartsIdle && _row == stretch.Origin ? 0 : 1, stretch.Track.Input(_row));
        Advance(start);
    }

    /// <summary>Goes on to a time, no later than the stretch's last.</summary>
    public void Advance(double to)
    {
        Track track = _stretch.Track;
        double end = to - latency.Delay, span = end - _time;
        _acting.CopyTo(_before, 0);

        // Until the end, Mean holds ∫u and Rise holds ∫∫u.
        Array.Clear(Mean);
        Array.Clear(Rise);
        while (_time < end)
        {
            while (_row < _stretch.Last && track.Time(_row + 1) <= _time)
            {
                _row++;
            }

            double rowTime = track.Time(_row);
            double change = _time < rowTime ? rowTime : _row < _stretch.Last ? track.Time(_row + 1) : end;
            double duration = Math.Min(change, end) - _time;
            bool slopes = hold == InputHold.Sampled && _time >= rowTime && _row < _stretch.Last;
            ReadOnlySpan<double> logged = track.Input(_row);
            for (int l = 0; l < inputs; l++)
            {
                double slope = slopes ? (track.Input(_row + 1)[l] - logged[l]) / (change - rowTime) : 0;
                double command = _time < rowTime && _stretch.StartsIdle ? 0 : logged[l] + (slope * (_time - rowTime));
                Rise[l] += duration * (Mean[l] + (duration * ((command / 2) + (slope * duration / 6))));
                Mean[l] += duration * (command + (slope * duration / 2));
                _acting[l] = latency.Respond(_acting[l], command, slope, duration);
            }

            _time = Math.Min(change, end);
        }

        for (int l = 0; l < inputs; l++)
        {
            double once = latency.Integral(Mean[l], rise: _acting[l] - _before[l]);
            double twice = latency.Integral(Rise[l], rise: once - (_before[l] * span));
            Mean[l] = span > 0 ? once / span : _acting[l];
            Rise[l] = span > 0 ? (6 * Mean[l]) - (12 * twice / (span * span)) : 0;
        }
    }
}
