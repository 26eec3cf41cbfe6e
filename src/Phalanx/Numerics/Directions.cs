namespace Phalanx.Numerics;

/// <summary>Random points of the unit sphere that take no room: each is worked out from its number when it is asked for.</summary>
internal readonly struct Directions(SeededRandom random)
{
    private readonly ulong _key = random.Bits();

    public void Write(int index, Span<double> direction)
    {
        for (int j = 0; j < direction.Length; j++)
        {
            direction[j] = Normal((index * direction.Length) + j);
        }

        Dense.SetScaled(direction, 1 / Dense.Norm(direction), direction);
    }

    /// <summary>Nearly standard normal: the sum of four uniform numbers, which are the quarters of one hash.</summary>
    public double Normal(int index)
    {
        ulong bits = SeededRandom.Hash(_key, index);
        double sum = (bits & 0xFFFF) + ((bits >> 16) & 0xFFFF) + ((bits >> 32) & 0xFFFF) + (bits >> 48);
        return (sum - 131070.5) * (Math.Sqrt(3) / 65536);
    }
}
