using System.Numerics;
using Phalanx.Safety;

namespace Phalanx.Simulation;

/// <summary>
/// Finds the bodies near a place without a pass over all of them. They are hashed into cells twice as wide as the search, so only the
/// place's own cell and those at its nearest corner can hold one.
/// </summary>
/// <param name="count">The bodies are numbered from 0 to one less than this.</param>
/// <param name="axes">How many of a place's coordinates count.</param>
internal sealed class CellGrid(int count, int axes)
{
    private static readonly long[] Strides = [0x2545F4914F6CDD1D, 0x5851F42D4C957F2D, 0x369DEA0F31A53F85];

    /// <summary>The last body put in each bucket, and for each body the one before it; -1 for none.</summary>
    private readonly int[] _last = new int[BitOperations.RoundUpToPowerOf2((uint)(4 * count))];
    private readonly int[] _before = new int[count];
    private double _cell;

    /// <summary>Empties the grid, for searches of a radius.</summary>
    public void Reset(double radius)
    {
        Array.Fill(_last, -1);
        _cell = 2 * radius;
    }

    public void Add(int body, Vec3 place)
    {
        long key = 0;
        for (int axis = 0; axis < axes; axis++)
        {
            key += (long)Math.Floor(place[axis] / _cell) * Strides[axis];
        }

        _before[body] = _last[Bucket(key)];
        _last[Bucket(key)] = body;
    }

    /// <summary>
    /// The first body of each bucket to search, or -1; <see cref="Next"/> gives the others. Some will be beyond the radius.
    /// </summary>
    public Span<int> FirstsNear(Vec3 place, Span<int> firsts)
    {
        Span<long> keys = stackalloc long[1 << axes];
        for (int axis = 0, known = 1; axis < axes; axis++, known *= 2)
        {
            double cells = place[axis] / _cell, index = Math.Floor(cells);
            for (int k = 0; k < known; k++)
            {
                keys[k] += (long)index * Strides[axis];
                keys[known + k] = keys[k] + (cells - index < 0.5 ? -Strides[axis] : Strides[axis]);
            }
        }

        for (int k = 0; k < keys.Length; k++)
        {
            int first = _last[Bucket(keys[k])];
            firsts[k] = firsts[..k].Contains(first) ? -1 : first;
        }

        return firsts[..keys.Length];
    }

    public int Next(int body) => _before[body];

    private int Bucket(long key) => (int)(key >>> 32) & (_last.Length - 1);
}
