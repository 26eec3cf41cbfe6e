using Phalanx.Numerics;
using Phalanx.Stages.Network;

namespace Phalanx.Control;

/// <summary>What a follower has heard of one agent. It is a live view: copy what you keep.</summary>
public sealed class NeighborView
{
    private readonly NeighborLink _heard;
    private readonly AgentMessage _own;
    private readonly StateLayout _layout;
    private readonly Vec _error;

    internal NeighborView(NeighborLink heard, AgentMessage own, StateLayout layout)
    {
        _heard = heard;
        _own = own;
        _layout = layout;
        _error = new(layout.States);
    }

    /// <summary>The agent's number; 0 is the leader.</summary>
    public int Id => _heard.Link.From;

    /// <summary>The weight of its link; 0 until it is heard, and while it is silent beyond the timeout or suspect.</summary>
    public double Weight => _heard.IsTrusted ? _heard.Link.Weight : 0;

    /// <summary>How old its last message is; infinite before the first.</summary>
    public double Age => _heard.Last.Step < 0 ? double.PositiveInfinity : (_own.Step - _heard.Last.Step) * _layout.Period;

    /// <summary>
    /// The follower's state less the agent's, each less its offset: this link's term of χ, without the weight. A late message is carried
    /// forward at its rate. It is zero before the first.
    /// </summary>
    public ReadOnlySpan<double> Error
    {
        get
        {
            for (int j = 0; j < _layout.States; j++)
            {
                _error[j] = _heard.Last.Step < 0 ? 0 : _layout.Angles.Shortest(j, _own.State[j] - _heard.Present[j]);
            }

            return _error;
        }
    }
}
