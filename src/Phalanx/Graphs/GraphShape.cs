namespace Phalanx.Graphs;

/// <summary>A regular graph. Every link works both ways.</summary>
public enum GraphShape
{
    /// <summary>Each follower hears the one before and the one after, and the last joins the first.</summary>
    Ring,

    /// <summary>A ring that is open between the last follower and the first.</summary>
    Chain,

    /// <summary>Follower 1 is the hub.</summary>
    Star,

    /// <summary>Rows of ⌈√N⌉ followers; each hears those beside, above and below it.</summary>
    Grid,

    /// <summary>Everyone hears everyone.</summary>
    Complete,
}
