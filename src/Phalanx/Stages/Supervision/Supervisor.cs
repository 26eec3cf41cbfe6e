using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>The one writer of a follower's <see cref="Models.Design"/>. As it stands, this class learns nothing.</summary>
internal class Supervisor(Design design)
{
    public Design Design { get; } = design;

    /// <summary>Why learning cannot go on, if it cannot.</summary>
    public string? Fault { get; protected set; }

    /// <summary>Makes the first design, which needs g and the first error for its scales. Later calls do nothing.</summary>
    public virtual void BeginOnce(Belief belief, TeamError team)
    {
    }

    /// <summary>Takes in the results of a step. What it writes takes effect at the next.</summary>
    public virtual void Advance(Belief belief, Health health, TeamError team, Trim trim) => Design.LastError.Set(team.Chi);

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
