using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Signals;

namespace Phalanx.Stages.Monitoring;

/// <summary>Looks for lasting faults in a belief, and says whether it may teach. As it stands, this class finds none.</summary>
internal class FaultMonitor(int inputs)
{
    public Health Health { get; protected set; } = Health.Sound with { Attack = new double[inputs] };

    public virtual IReadOnlyList<Alarm> Alarms => [];

    public static FaultMonitor For(AgentSetup setup, ControllerOptions options) =>
        options.Detects ? new ActuatorMonitor(setup) : new FaultMonitor(setup.Inputs);

    public virtual Health Test(Belief belief, Design design) => Health;

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
