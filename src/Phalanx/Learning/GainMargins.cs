namespace Phalanx.Learning;

/// <summary>Under which multiples of its gain a policy is stable. A network applies one multiple to each of its modes.</summary>
/// <param name="IsStable">Whether it is stable as it is.</param>
/// <param name="HoldsStrongest">Whether it is stable in the strongest mode that the network can have.</param>
/// <param name="WeakLevels">Under how many of the guard's ever smaller multiples it is stable.</param>
internal readonly record struct GainMargins(bool IsStable, bool HoldsStrongest, int WeakLevels)
{
    public bool Keeps(GainMargins incumbent, GainMargins? sufficient) =>
        IsStable && (HoldsStrongest || !incumbent.HoldsStrongest)
            && WeakLevels >= Math.Min(incumbent.WeakLevels, sufficient?.WeakLevels ?? int.MaxValue);
}
