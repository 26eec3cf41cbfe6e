using Phalanx.Numerics;

namespace Phalanx.Safety;

/// <summary>A disc or ball that stays where it is. Followers keep the safety distance from its surface.</summary>
/// <param name="Center">One number per position.</param>
/// <param name="Radius">0 or more.</param>
public sealed record Obstacle(double[] Center, double Radius)
{
    private readonly ByValue<double[]> _center = new(Center);

    /// <summary>One number per position.</summary>
    public double[] Center { get => _center.Value; init => _center = new(value); }
}
