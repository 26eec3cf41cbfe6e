namespace Phalanx.Simulation;

/// <summary>The part of a message that a <see cref="LinkAttack"/> falsifies. Each is named after its member of the message.</summary>
public enum MessagePart
{
    /// <summary>The sender's state; one number per state, as for the next five.</summary>
    State,

    /// <summary>Its input, as it acts on the state.</summary>
    Input,

    /// <summary>Its drift.</summary>
    Drift,

    /// <summary>Its holding input, as it acts on the state.</summary>
    Correction,

    /// <summary>The leader's state, as the sender relays it.</summary>
    LeaderState,

    /// <summary>The leader's rate, as the sender relays it.</summary>
    LeaderRate,

    /// <summary>Its exposure to the adversary; one number per pair of states, row by row.</summary>
    Exposure,

    /// <summary>Its effort; one number per input.</summary>
    Effort,

    /// <summary>Its depth in the graph; four numbers.</summary>
    Depth,

    /// <summary>The step of the message; one number, which is rounded, as for the next two.</summary>
    Step,

    /// <summary>The newest step from which it has heard of the leader.</summary>
    LeaderStep,

    /// <summary>The step of the relayed news.</summary>
    NewsStep,

    /// <summary>Whether its rates are known; one number, which sets that if above 0 and clears it if below, as for the next.</summary>
    HasRates,

    /// <summary>Whether the relayed news is confirmed.</summary>
    NewsConfirmed,
}
