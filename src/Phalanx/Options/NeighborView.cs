namespace Phalanx.Control;

/// <summary>What a follower has heard of one agent. It is filled in anew each period: copy what you keep.</summary>
public sealed class NeighborView
{
    private readonly double[] _error;

    internal NeighborView(int id, int states)
    {
        Id = id;
        _error = new double[states];
    }

    /// <summary>The agent's number; 0 is the leader.</summary>
    public int Id { get; }

    /// <summary>The weight of its link; 0 until it is heard, and while it is silent beyond the timeout or suspect.</summary>
    public double Weight { get; internal set; }

    /// <summary>How old its last message is; infinite before the first.</summary>
    public double Age { get; internal set; } = double.PositiveInfinity;

    /// <summary>
    /// The follower's state less the agent's, each less its offset: this link's term of χ, without the weight. A late message is carried
    /// forward at its rate. It is zero before the first.
    /// </summary>
    public ReadOnlySpan<double> Error => _error;

    internal void SetError(int state, double error) => _error[state] = error;
}
