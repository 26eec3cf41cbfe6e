namespace Phalanx.Safety;

/// <summary>What the safety stage did with a command.</summary>
public enum SafetyState
{
    /// <summary>It let the command through as it was.</summary>
    Clear,

    /// <summary>It changed the command to the nearest safe one.</summary>
    Intervening,

    /// <summary>No command inside the limits was safe, so the follower brakes as well as it can.</summary>
    Braking,
}
