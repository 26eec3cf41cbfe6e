using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Safety;
using Phalanx.Signals;

namespace Phalanx.Stages.Safety;

/// <summary>The last stage before the actuator, which may overrule a command. As it stands, this class never does.</summary>
internal class SafetyStage
{
    protected const string NoDistance = "Set the option Safety.Distance before calling Sense.";

    /// <summary>What it did with the last command.</summary>
    public virtual SafetyState State => SafetyState.Clear;

    /// <summary>The follower's own place and velocity at the last measurement; null if those are not known.</summary>
    public virtual NearbyBody? Body => null;

    public static SafetyStage For(AgentSetup setup, SafetyOptions options) =>
        options.IsOn ? new CollisionAvoidance(setup, options) : new SafetyStage();

    /// <summary>Begins a period: takes in the new belief, and forgets the bodies of the last.</summary>
    public virtual void Locate(Belief belief, Design design)
    {
    }

    /// <summary>Takes in bodies around the follower.</summary>
    public virtual void Sense(ReadOnlySpan<NearbyBody> bodies) => throw new InvalidOperationException(NoDistance);

    /// <summary>The reference that the law is to act on: the one given, unless the way is blocked.</summary>
    public virtual Reference Divert(in Reference reference, TeamError team, Belief belief, Design design) => reference;

    /// <summary>The command that is to be applied.</summary>
    public virtual Command Filter(Command command, Belief belief) => command;

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
