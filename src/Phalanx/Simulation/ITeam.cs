using Phalanx.Control;

namespace Phalanx.Simulation;

/// <summary>The controllers of a simulated world, in this process or elsewhere.</summary>
internal interface ITeam
{
    /// <summary>Sets every follower's command for the world's present step.</summary>
    void Command();

    /// <summary>A follower's controller, by index from 0; null if it is not in this process.</summary>
    AgentController? ControllerAt(int index);

    /// <summary>Why a follower's controller cannot go on, or null.</summary>
    string? FaultAt(int index) => ControllerAt(index)?.Fault ?? ReadoutAt(index)?.Fault;

    /// <summary>Whether a follower's controller has an alarm on.</summary>
    bool IsAlarmed(int index) => ControllerAt(index)?.IsAlarmed ?? ReadoutAt(index)?.IsAlarmed ?? false;

    /// <summary>Whether a follower sent a message at the present step.</summary>
    bool HasSent(int index) => true;

    /// <summary>What is known of a controller that is not in this process.</summary>
    RemoteReadout? ReadoutAt(int index) => null;
}
