using System.Numerics;

namespace Phalanx.Simulation;

/// <summary>Two followers at their closest.</summary>
/// <param name="Distance">How far apart they were.</param>
/// <param name="First">The lower of their numbers.</param>
/// <param name="Second">The higher.</param>
/// <param name="Time">When.</param>
public sealed record Separation(double Distance, int First, int Second, double Time);

/// <summary>
/// Keeps the least distance that a team has had. Only a pair that beats it matters, so the followers are hashed into cells of twice
/// that size, and each looks into its own cell and those at its nearest corner. That takes time in proportion to their number.
/// </summary>
/// <param name="states">Each follower's state, which the caller updates.</param>
/// <param name="positions">The states that make up a place.</param>
internal sealed class ClosestPair(double[][] states, int[] positions)
{
    private const int MostAxes = 3;

    /// <summary>The smallest cell, as a share of the largest coordinate, so that cells can be counted in a long.</summary>
    private const double FinestCell = 1e-12;
    private static readonly long[] Strides = [0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x369DEA0F31A53F85];

    /// <summary>The last follower put in each bucket, and for each follower the one before it, by number; 0 for none.</summary>
    private readonly int[] _last = new int[BitOperations.RoundUpToPowerOf2((uint)(4 * states.Length))];
    private readonly int[] _before = new int[states.Length + 1];
    private (double Square, int First, int Second, double Time) _best = (double.PositiveInfinity, 0, 0, 0);

    /// <summary>Null without positions, or without two followers at finite places.</summary>
    public Separation? Closest => _best.First == 0 ? null : new(Math.Sqrt(_best.Square), _best.First, _best.Second, _best.Time);

    /// <summary>Takes in the states as they are now.</summary>
    public void Observe(double time)
    {
        if (positions.Length == 0 || states.Length < 2 || _best.Square == 0)
        {
            return;
        }

        // Followers with successive numbers give a first distance to beat.
        double reach = 0;
        for (int id = 1; id <= states.Length; id++)
        {
            Compare(id == 1 ? states.Length : id - 1, id, time);
            foreach (int j in positions)
            {
                reach = double.MaxNumber(reach, Math.Abs(states[id - 1][j]));
            }
        }

        Array.Clear(_last);
        double cell = Math.Max(2 * Math.Sqrt(_best.Square), FinestCell * reach);
        for (int id = 1; id <= states.Length && _best.Square > 0; id++)
        {
            Insert(id, cell, time);
        }
    }

    private void Insert(int id, double cell, double time)
    {
        Span<long> keys = stackalloc long[1 << MostAxes];
        int count = 1;
        for (int axis = 0; axis < Math.Min(positions.Length, MostAxes); axis++, count *= 2)
        {
            double place = states[id - 1][positions[axis]] / cell, index = Math.Floor(place);
            for (int k = 0; k < count; k++)
            {
                keys[k] += (long)index * Strides[axis];
                keys[count + k] = keys[k] + (place - index < 0.5 ? -Strides[axis] : Strides[axis]);
            }
        }

        foreach (long key in keys[..count])
        {
            for (int other = _last[Bucket(key)]; other > 0; other = _before[other])
            {
                Compare(other, id, time);
            }
        }

        _before[id] = _last[Bucket(keys[0])];
        _last[Bucket(keys[0])] = id;
    }

    private int Bucket(long key) => (int)(key >>> 32) & (_last.Length - 1);

    private void Compare(int one, int other, double time)
    {
        double square = 0;
        foreach (int j in positions)
        {
            double gap = states[one - 1][j] - states[other - 1][j];
            square += gap * gap;
        }

        if (square < _best.Square)
        {
            _best = (square, Math.Min(one, other), Math.Max(one, other), time);
        }
    }
}
