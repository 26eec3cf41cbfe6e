using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>Shapes a follower's way to its slot. As it stands, this class leaves that to the law.</summary>
internal class Approach
{
    /// <summary>The error that the reference starts from.</summary>
    public virtual Vec ErrorIn(TeamError team) => team.Chi;

    /// <summary>Changes the centre and the error of the stage's reference.</summary>
    public virtual void Shape(in Reference reference, TeamError team, Belief belief, Health health, Design design)
    {
    }

    public virtual ControllerReport Complete(ControllerReport report) => report;
}
