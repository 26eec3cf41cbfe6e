using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>What a proposed policy rests on, which tells the <see cref="PolicySelector"/> what it must show.</summary>
internal enum Evidence
{
    /// <summary>
    /// A start, which would throw away what was learned. It must cost clearly less, and is then the policy to fall back on.
    /// </summary>
    Start,

    /// <summary>A step of policy iteration on the model. The cost is flat at the optimum, so it may tie; and it may be shortened.</summary>
    Model,

    /// <summary>Measurements that have shown the model to be off. The model then only vetoes what it finds unstable.</summary>
    Measurements,

    /// <summary>
    /// Terms beyond the quadratic policy, which stays as it is beside them. They were costed from states that the follower has seen, since
    /// beyond those a draw says nothing of them; so they need only be stable.
    /// </summary>
    HigherDegree,
}

/// <summary>One generator's line to the selector.</summary>
internal sealed class Proposal
{
    private readonly Routine _deciding;

    public Proposal(PolicySelector selector, Evidence evidence)
    {
        Evidence = evidence;
        Candidate = selector.InUse;
        _deciding = new(selector.Decisions(this));
    }

    public Evidence Evidence { get; }

    public Policy Candidate { get; private set; }

    public bool WasTaken { get; set; }

    /// <summary>Offers a policy, which must stay as it is until the routine has ended.</summary>
    public Routine Of(Policy candidate)
    {
        Candidate = candidate;
        return _deciding;
    }
}
