using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Where windows are rolled out on the model: points of the unit ball, even in direction and in the logarithm of the radius.
/// One trajectory visits too thin a part of the space to pin a value function down.
/// </summary>
internal sealed class Coverage
{
    /// <summary>A reach at which saturation and the nonlinear terms no longer show.</summary>
    public const double LeastReach = 1e-3;
    private const double InnermostRadius = 0.1;
    private readonly double[] _points;
    private readonly double[] _point;

    public Coverage(int states, int count, SeededRandom random)
    {
        Count = count;
        _points = new double[count * states];
        _point = new double[states];
        for (int k = 0; k < count; k++)
        {
            Span<double> point = _points.AsSpan(k * states, states);
            random.Direction(point);
            Dense.SetScaled(point, Math.Pow(InnermostRadius, (k + 0.5) / count), point);
        }
    }

    public int Count { get; }

    /// <summary>The share of the operating region that is covered. It shrinks when the basis cannot fit the whole.</summary>
    public double Reach { get; set; } = 1;

    /// <summary>A point, in units of the region's extent; valid until the next call.</summary>
    public ReadOnlySpan<double> Point(int index)
    {
        Dense.SetScaled(_point, Reach, _points.AsSpan(index * _point.Length));
        return _point;
    }
}
