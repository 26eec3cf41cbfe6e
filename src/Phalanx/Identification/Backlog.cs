using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Identification;

/// <summary>
/// Holds steps back until every sensor has been read at or after them. A state that was not read is then interpolated between the
/// readings on either side, along the path that the known input gives it. So the data still rest on readings alone.
/// </summary>
internal sealed class Backlog(int states, int inputs, double period, Depot? depot)
{
    /// <summary>The longest gap that is bridged: a sensor at 10 Hz under control at 500 Hz, and some to spare.</summary>
    public const int Capacity = 60;

    /// <summary>A row holds the state, with NaN for what was not read; then g, the input and the distance.</summary>
    private readonly int _width = states + (states * inputs) + inputs + 1;
    private readonly GrowingArray _rows = new(depot, Capacity * (states + (states * inputs) + inputs + 1));

    /// <summary>The state before the first row; NaN where that is not known.</summary>
    private readonly double[] _before = new double[states];
    private long _lastStep = long.MinValue;
    private int _count;

    /// <summary>The step that was released last.</summary>
    public OwnMotion Step { get; } = new(states, inputs, period, angles: []);

    public double Distance { get; private set; }

    /// <summary>Drops the steps that wait, and this one.</summary>
    public void Skip(OwnMotion own)
    {
        Read(own, _before);
        _lastStep = own.Step;
        _count = 0;
    }

    /// <summary>Takes in the last step, with the input that is to be recorded for it.</summary>
    public void Add(OwnMotion own, ReadOnlySpan<double> input, double distance)
    {
        if (own.Step != _lastStep + 1 || _count == Capacity)
        {
            Skip(own);
            return;
        }

        // Rates begin once three readings agree. That vouches for no step before the first of them.
        while (!own.HasRate && own.AreAllRead && HasReading())
        {
            Pop();
        }

        _rows.Require(++_count * _width);
        _lastStep = own.Step;
        Span<double> row = Row(_count - 1);
        Read(own, row);
        for (int j = 0; j < states; j++)
        {
            for (int l = 0; l < inputs; l++)
            {
                row[states + (j * inputs) + l] = own.MidG[j, l];
            }
        }

        input.CopyTo(row[^(inputs + 1)..]);
        row[^1] = distance;
    }

    /// <summary>Releases the next step that is known at both ends, if there is one.</summary>
    public bool Release(ReadOnlySpan<double> gain)
    {
        bool isKnown = false;
        while (_count > 0 && !isKnown && Interpolate(gain))
        {
            Span<double> row = Row(0);
            isKnown = Dense.IsFinite(_before);
            if (isKnown)
            {
                Step.TakeStep(_lastStep - _count + 1, _before, row[..states], row.Slice(states, states * inputs), row[^(inputs + 1)..^1]);
                Distance = row[^1];
            }

            Pop();
        }

        return isKnown;
    }

    public void Stow()
    {
        _rows.Return();
        _count = 0;
        _lastStep = long.MinValue;
    }

    private static void Read(OwnMotion own, Span<double> state)
    {
        for (int j = 0; j < own.States; j++)
        {
            state[j] = own.IsRead[j] ? own.State[j] : double.NaN;
        }
    }

    private bool HasReading()
    {
        bool hasReading = false;
        for (int index = 0; index < _count; index++)
        {
            hasReading |= Dense.IsFinite(Row(index)[..states]);
        }

        return hasReading;
    }

    private Span<double> Row(int index) => _rows.Values.AsSpan(index * _width, _width);

    private void Pop()
    {
        Row(0)[..states].CopyTo(_before);
        _rows.Values.AsSpan(_width, --_count * _width).CopyTo(_rows.Values);
    }

    /// <summary>Fills in the first row. False if some state still waits for a later reading.</summary>
    private bool Interpolate(ReadOnlySpan<double> gain)
    {
        for (int j = 0; j < states; j++)
        {
            if (double.IsNaN(Row(0)[j]) && !double.IsNaN(_before[j]))
            {
                int steps = 0;
                double pushed = 0, later = double.NaN;
                for (; steps < _count && double.IsNaN(later); steps++)
                {
                    pushed += Push(steps, j, gain);
                    later = Row(steps)[j];
                }

                if (double.IsNaN(later))
                {
                    return false;
                }

                Row(0)[j] = _before[j] + Push(0, j, gain) + ((later - _before[j] - pushed) / steps);
            }
        }

        return true;
    }

    /// <summary>How far the input moved a state in one of the steps.</summary>
    private double Push(int index, int j, ReadOnlySpan<double> gain)
    {
        Span<double> row = Row(index);
        double push = 0;
        for (int l = 0; l < inputs; l++)
        {
            push += row[states + (j * inputs) + l] * gain[l] * row[_width - 1 - inputs + l];
        }

        return period * push;
    }
}
