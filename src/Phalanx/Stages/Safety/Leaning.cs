using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Safety;

namespace Phalanx.Stages.Safety;

/// <summary>
/// Finds the directions in which a machine can accelerate only after it has turned or leaned, as a quadrotor does sideways. There the
/// input acts on the third or fourth derivative of the position p, and so on the acceleration of (1 + τ·d/dt)ᵏp, with k = 1 or 2. The
/// machine follows that point without overshoot, so the point is what the barrier steers.
/// </summary>
internal sealed class Leaning(int states, int[] positions, InputRange[] ranges)
{
    /// <summary>A direction is driven directly if the inputs push at least this share as hard in it as in the strongest.</summary>
    private const double Direct = 0.2;

    /// <summary>
    /// An input that acts on the third derivative acts on the fourth too, so that must be this many times stronger to count.
    /// </summary>
    private const double Preference = 4;

    /// <summary>For the derivatives 1 to 4 of the position, their slopes in each state's rate: CAᵏ⁻¹.</summary>
    private readonly Vec3[][] _slopes = [.. Enumerable.Range(0, 4).Select(_ => new Vec3[states])];
    private readonly Vec3[] _direct = new Vec3[Vec3.Axes];
    private int _version;
    private double _lag;
    private double _first;
    private double _second;

    /// <summary>Whether there is such a direction.</summary>
    public bool Exists => _first > 0;

    /// <summary>Whether no direction is driven directly, as for a truck whose engine lag is among its states.</summary>
    public bool IsEverywhere => Exists && _direct[0] == default;

    /// <summary>The point's acceleration from the strongest input, at its limit.</summary>
    public double Strength { get; private set; }

    /// <summary>The time by which the machine trails the point.</summary>
    public double Delay => _first;

    /// <summary>Follows the model, for a lag τ.</summary>
    public void Update(LocalModel model, double lag)
    {
        if (_version == model.Version && _lag == lag)
        {
            return;
        }

        _version = model.Version;
        _lag = lag;
        FindSlopes(model);
        Array.Clear(_direct);
        double strongest = Math.Max(Strongest(model, 1).Length, Direct * lag * Strongest(model, 2).Length);
        for (int k = 0; k < positions.Length && Strongest(model, 1) is var push && push.Length > Direct * strongest; k++)
        {
            _direct[k] = push.Unit;
        }

        // Each further derivative takes another τ to act. What is left of a direction that is driven directly is round-off.
        double direct = Math.Max(Strongest(model, 1).Length, 1e-6 * strongest);
        double third = lag * Strongest(model, 2).Length, fourth = lag * lag * Strongest(model, 3).Length;
        int order = !(Math.Max(third, fourth) > 2 * direct) ? 0 : Preference * third > fourth ? 1 : 2;
        Strength = order == 1 ? third : fourth;
        _first = order * lag;
        _second = order == 2 ? lag * lag : 0;
    }

    /// <summary>The part of a vector that lies in these directions.</summary>
    public Vec3 Across(Vec3 vector)
    {
        foreach (Vec3 direction in _direct)
        {
            vector -= direction.Dot(vector) * direction;
        }

        return vector;
    }

    /// <summary>How far the machine trails the point at a steady velocity.</summary>
    public Vec3 Trail(Vec3 velocity) => Delay * Across(velocity);

    /// <summary>What the point adds to a derivative of the position, 0 to 2, given the rate of the state.</summary>
    public Vec3 Lead(int derivative, ReadOnlySpan<double> rate)
    {
        Vec3 sum = default;
        for (int j = 0; j < states && Exists; j++)
        {
            sum += rate[j] * ((_first * _slopes[derivative][j]) + (_second * _slopes[derivative + 1][j]));
        }

        return Across(sum);
    }

    private void FindSlopes(LocalModel model)
    {
        for (int axis = 0; axis < positions.Length; axis++)
        {
            _slopes[0][positions[axis]] = Vec3.Along(axis);
        }

        for (int k = 1; k < _slopes.Length; k++)
        {
            for (int j = 0; j < states; j++)
            {
                _slopes[k][j] = Vec3.Combination(_slopes[k - 1], model.Jacobian.AsSpan(j), states);
            }
        }
    }

    /// <summary>The largest effect of any input, at its limit, on one of the derivatives, outside the direct directions.</summary>
    private Vec3 Strongest(LocalModel model, int slopes)
    {
        Vec3 strongest = default;
        for (int l = 0; l < ranges.Length; l++)
        {
            Vec3 push = Across(ranges[l].HalfWidth * Vec3.Combination(_slopes[slopes], model.G.AsSpan(l), ranges.Length));
            strongest = push.Square > strongest.Square ? push : strongest;
        }

        return strongest;
    }
}
