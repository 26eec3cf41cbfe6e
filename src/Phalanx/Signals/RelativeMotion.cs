using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>
/// A follower's state less its offset, y = x - h, in which agents compare themselves. Rates are means over the last step.
/// </summary>
internal sealed class RelativeMotion(int states)
{
    public Vec State { get; } = new(states);

    /// <summary>Whether the next three are known, which takes two measurements in a row.</summary>
    public bool HasRates { get; set; }

    /// <summary>The input's part of ẏ, gu.</summary>
    public Vec Input { get; } = new(states);

    /// <summary>The rest of ẏ.</summary>
    public Vec Drift { get; } = new(states);

    /// <summary>The rate at which the filter moved y without taking that for motion.</summary>
    public Vec Revision { get; } = new(states);
}
