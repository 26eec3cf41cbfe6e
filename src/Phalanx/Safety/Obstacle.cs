namespace Phalanx.Safety;

/// <summary>A disc or ball that stays where it is. Followers keep the safety distance from its surface.</summary>
/// <param name="Center">One number per position.</param>
/// <param name="Radius">0 or more.</param>
public sealed record Obstacle(double[] Center, double Radius);
