namespace Phalanx.Control;

/// <summary>What a link counts as when its message is missing.</summary>
public enum SilenceRule
{
    /// <summary>The last message, carried forward at its rate until the timeout. The link is then left out.</summary>
    Extrapolate,

    /// <summary>The last message as it was: for ever, unless a timeout is given.</summary>
    Hold,

    /// <summary>Nothing. The other links keep their weights.</summary>
    Zero,
}
