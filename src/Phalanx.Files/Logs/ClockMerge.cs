using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>
/// Puts signals that were logged at different times onto the rows of all of them. An input keeps its value until its next reading.
/// A state is marked as not measured between its readings, so nothing that was not logged is fitted.
/// </summary>
internal static class ClockMerge
{
    private const int FewestRegularReadings = 20;

    /// <summary>Joins tracks that have NaN for what a row lacks. Each signal is taken from the one source that has it.</summary>
    /// <param name="sources">The tracks, each with its file and the time that is to be added to its own.</param>
    /// <param name="request">The names, and the span to keep.</param>
    /// <exception cref="InputException">A signal's time goes far back, or there is no time at which all are known.</exception>
    public static Track Join(IReadOnlyList<(string Path, Track Track, double Offset)> sources, LogRequest request)
    {
        int states = request.States.Count;
        Signal[] signals =
            [.. request.Signals.Select((name, k) => sources.Select(source => new Signal(source, k, name)).MaxBy(one => one.Times.Length)!)];
        double period = signals[..states].Max(signal => signal.Period), longest = Recording.LongestStep * period;

        // A command that is logged only when it changes lasts. One that is logged at a steady rate is unknown once that ends.
        double until = signals[states..].Where(signal => signal.IsRegular)
            .Select(signal => signal.Times[^1] + (2 * signal.Period)).Append(request.Until).Min();
        Track joined = new(states, request.Inputs.Count) { Period = period };
        double[] values = new double[signals.Length];
        double NextTime() => signals.Min(signal => signal.Next);
        for (double time = NextTime(); time <= until && double.IsFinite(time); time = NextTime())
        {
            bool isKnown = time >= request.From;
            for (int k = 0; k < signals.Length; k++)
            {
                values[k] = signals[k].MoveTo(time);
                isKnown &= !double.IsNaN(values[k])
                    && (k >= states || signals[k].Last == time || signals[k].Next - signals[k].Last <= longest);
            }

            if (isKnown)
            {
                joined.Add(time, signals[0].Line, values);
                for (int j = 0; j < states; j++)
                {
                    joined.Set(joined.Count - 1, j, values[j], isMeasured: signals[j].Last == time);
                }
            }
        }

        return joined.Count > 0 ? joined : throw new InputException(
            new Place(sources[0].Path, sources[0].Track.Line(0), 1),
            "there is no time at which all signals are known. Check that their stamps are of one clock, and --from and --until.");
    }

    /// <summary>The readings of one signal in order of time, and a place among them.</summary>
    private sealed class Signal
    {
        private readonly Track _track;
        private readonly int _column;
        private readonly int[] _rows;
        private int _at = -1;

        public Signal((string Path, Track Track, double Offset) source, int column, string name)
        {
            _track = source.Track;
            _column = column;
            _rows = [.. Enumerable.Range(0, _track.Count).Where(row => !double.IsNaN(_track.Values(row)[column]))];
            Times = [.. _rows.Select(row => _track.Time(row) + source.Offset)];
            double[] steps = [.. Times.Zip(Times.Skip(1), (from, to) => to - from)], forward = [.. steps.Where(step => step > 0)];
            Array.Sort(forward);
            Period = forward.ElementAtOrDefault(forward.Length / 2);
            IsRegular = forward.Length >= FewestRegularReadings && forward[(int)(0.9 * forward.Length)] < 1.5 * Period;
            if (Array.FindIndex(steps, step => step < -Recording.LongestStep * Period) is >= 0 and var back)
            {
                throw new InputException(
                    new Place(source.Path, _track.Line(_rows[back + 1]), 1),
                    $"time goes back here for {Wording.Quote(name)}, so it cannot be matched with the other signals. "
                    + "Give one run at a time.");
            }

            if (forward.Length < steps.Length)
            {
                _rows = [.. _rows.OrderBy(_track.Time)];
                Array.Sort(Times);
            }
        }

        public double[] Times { get; }

        public double Period { get; }

        public bool IsRegular { get; }

        public double Last => _at < 0 ? double.NegativeInfinity : Times[_at];

        public double Next => _at + 1 < Times.Length ? Times[_at + 1] : double.PositiveInfinity;

        public int Line => _track.Line(_rows[_at]);

        /// <summary>Goes on to a time, and returns the newest reading; NaN before the first.</summary>
        public double MoveTo(double time)
        {
            while (Next <= time)
            {
                _at++;
            }

            return _at < 0 ? double.NaN : _track.Values(_rows[_at])[_column];
        }
    }
}
