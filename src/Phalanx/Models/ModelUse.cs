namespace Phalanx.Models;

/// <summary>How much of a controller relies on a model of its machine. Each includes those before it.</summary>
internal enum ModelUse
{
    /// <summary>No model is fitted.</summary>
    None,

    /// <summary>The safety stage alone, so that asking for it leaves the law as it is.</summary>
    Safety,

    /// <summary>The follower acts on the fitted input gain and the filtered drift.</summary>
    Drift,

    /// <summary>It acts on the filtered state too.</summary>
    State,
}
