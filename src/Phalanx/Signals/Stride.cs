namespace Phalanx.Signals;

/// <summary>The steps from one reading to the next, of the quickest sensor and of the slowest.</summary>
internal readonly record struct Stride(int Quickest, int Slowest)
{
    public static Stride EveryStep => new(1, 1);
}
