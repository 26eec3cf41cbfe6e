using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Where windows are rolled out on the model: points of the unit ball, even in direction and in the logarithm of the radius.
/// One trajectory visits too thin a part of the space to pin a value function down.
/// </summary>
internal sealed class Coverage(int states, int count, SeededRandom random)
{
    /// <summary>A decade of radii: nearer in, the value is a quadratic that the outer points have already fixed.</summary>
    private const double InnermostRadius = 0.1;
    private readonly Directions _directions = new(random);
    private readonly double[] _point = new double[states];

    public int Count => count;

    /// <summary>The share of the operating region that is covered.</summary>
    public double Reach { get; set; } = 1;

    /// <summary>A point, in units of the region's extent; valid until the next call.</summary>
    public ReadOnlySpan<double> Point(int index)
    {
        _directions.Write(index, _point);
        Dense.SetScaled(_point, Reach * Math.Exp(Math.Log(InnermostRadius) * (index + 0.5) / count), _point);
        return _point;
    }
}
