namespace Phalanx.Numerics;

/// <summary>
/// SplitMix64. Unlike <see cref="Random"/>, its sequence is the same in every runtime, and each consumer can have a stream
/// of its own, so that results do not depend on the order in which threads draw.
/// </summary>
internal sealed class SeededRandom(long seed, string purpose, long index = 0)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private ulong _state = Mix(purpose.Aggregate(Mix((ulong)seed + Increment), (hash, letter) => Mix(hash + letter)) + (ulong)index);

    /// <summary>The number at a place in the stream of a key.</summary>
    public static ulong Hash(ulong key, int index) => Mix(key + ((ulong)index * Increment));

    public ulong Bits()
    {
        _state += Increment;
        return Mix(_state);
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform() => (Bits() >> 11) * (1.0 / (1UL << 53));

    public double Uniform(double low, double high) => low + ((high - low) * Uniform());

    /// <summary>Standard normal, by Box and Muller's transform.</summary>
    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(Math.Tau * Uniform());

    /// <summary>A point drawn evenly from the unit sphere.</summary>
    public void Direction(Span<double> direction)
    {
        for (int i = 0; i < direction.Length; i++)
        {
            direction[i] = Normal();
        }

        Dense.SetScaled(direction, 1 / Dense.Norm(direction), direction);
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
