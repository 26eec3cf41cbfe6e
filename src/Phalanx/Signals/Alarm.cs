namespace Phalanx.Control;

/// <summary>Where a follower has found something wrong.</summary>
public enum AlarmKind
{
    /// <summary>A sensor has jumped as no motion could, or has frozen.</summary>
    Sensor,

    /// <summary>An input acts otherwise than it was commanded to, or a new load acts as if so.</summary>
    Actuator,

    /// <summary>A neighbour's messages are false.</summary>
    Link,
}

/// <summary>One alarm of a follower.</summary>
/// <param name="Kind">Where the fault was found.</param>
/// <param name="Channel">The index of the state or of the input, from 0; or the sender's number.</param>
/// <param name="Start">When it was raised.</param>
/// <param name="End">When it ended; null while it is on.</param>
public readonly record struct Alarm(AlarmKind Kind, int Channel, double Start, double? End = null);
