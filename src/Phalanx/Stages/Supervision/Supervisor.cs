using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>The one writer of a follower's <see cref="Models.Design"/>. As it stands, this class learns nothing.</summary>
internal class Supervisor(Design design)
{
    public Design Design { get; } = design;

    /// <summary>Takes in the results of a step.</summary>
    public virtual void Advance(Belief belief, Health health, TeamError team, Trim trim) => Design.LastError.Set(team.Chi);

    public virtual void ScheduleProbe()
    {
    }

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
