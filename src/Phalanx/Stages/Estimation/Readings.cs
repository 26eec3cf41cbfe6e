using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>The last reading of each sensor. As it stands, this class takes every finite one for new, and cannot do without any.</summary>
internal class Readings(AgentSetup setup)
{
    private bool _hasAny;

    /// <summary>Angles are unwrapped.</summary>
    public Vec Values { get; } = new(setup.States);

    /// <summary>For each state, false if it has a sensor and that has said nothing new in this step.</summary>
    public bool[] IsNew { get; } = [.. Enumerable.Repeat(true, setup.States)];

    public Stride Stride { get; protected set; } = Stride.EveryStep;

    protected int[] Measured { get; } = setup.MeasuredStates;

    protected Angles Angles { get; } = new(setup.States, setup.Angles);

    /// <summary>Takes in a step's readings. False if the follower cannot act on them.</summary>
    public virtual bool Take(ReadOnlySpan<double> state)
    {
        foreach (int j in Measured)
        {
            if (!double.IsFinite(state[j]))
            {
                return false;
            }
        }

        Keep(state);
        return true;
    }

    /// <summary>Whether these readings may be taken to follow from the last.</summary>
    public virtual bool GiveRates(Design design) => true;

    /// <summary>Whether a sensor has said nothing new for so long that it must be broken.</summary>
    public virtual bool IsStuck(int j) => false;

    protected double Unwrapped(int j, double reading) => _hasAny ? Angles.Nearest(j, reading, Values[j]) : reading;

    protected void Keep(ReadOnlySpan<double> state)
    {
        foreach (int j in Measured)
        {
            Values[j] = double.IsFinite(state[j]) ? Unwrapped(j, state[j]) : Values[j];
        }

        _hasAny = true;
    }
}
