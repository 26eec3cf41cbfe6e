using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Safety;

/// <summary>What a follower keeps away from, and within. The safety stage is off until a distance, a bound or a speed is given.</summary>
public sealed record SafetyOptions
{
    /// <summary>The range limits the speed, since a follower must be able to stop within it.</summary>
    private const double DefaultRangeInDistances = 10;
    private readonly ByValue<IReadOnlyList<Obstacle>> _obstacles = new([]);
    private readonly ByValue<IReadOnlyList<Bound>> _bounds = new([]);

    /// <summary>The least distance between centres, and from a centre to an obstacle's surface.</summary>
    public double? Distance { get; init; }

    /// <summary>How far the follower senses others; null for ten times the distance.</summary>
    public double? Range { get; init; }

    /// <summary>
    /// Whether the follower keeps from the start to the speed that its range allows. Otherwise it does so once it has seen another.
    /// Null is true for a follower with teammates, since it does not know where they start; a simulation knows whether their ways meet.
    /// </summary>
    public bool? Cautious { get; init; }

    /// <summary>The obstacles on the follower's map. They are known at any range.</summary>
    public IReadOnlyList<Obstacle> Obstacles { get => _obstacles.Value; init => _obstacles = new(value); }

    /// <summary>The ranges that states must stay in, at most one for each.</summary>
    public IReadOnlyList<Bound> Bounds { get => _bounds.Value; init => _bounds = new(value); }

    /// <summary>The greatest speed, in the positions.</summary>
    public double? Speed { get; init; }

    internal bool IsOn => Distance is not null || HasRoom;

    /// <summary>Whether the follower is confined, by bounds or by a speed.</summary>
    internal bool HasRoom => Speed is not null || Bounds.Count > 0;

    internal double SensingRange => Range ?? (DefaultRangeInDistances * Distance) ?? 0;

    internal void Validate(int positions, int states)
    {
        SettingException.RequirePositive(Speed, "safety.speed");
        SettingException.Require(
            Speed is null || positions is >= 1 and <= Vec3.Axes, "model.positions", "must list one to three states for safety.speed");
        AgentSetup.RequireStates([.. Bounds.Select(bound => bound.State)], states, "safety.bounds");
        SettingException.Require(Bounds.All(bound => bound.Low < bound.High), "safety.bounds", "must have each low end below its high end");
        if (Distance is not { } distance)
        {
            SettingException.Require(
                Range is null && Cautious is null && Obstacles.Count == 0, "safety.distance", "is needed to keep clear of other bodies");
            return;
        }

        SettingException.RequirePositive(distance, "safety.distance");
        SettingException.Require(SensingRange > distance, "safety.range", "must be above safety.distance");
        SettingException.Require(
            positions is >= 1 and <= Vec3.Axes, "model.positions", "must list one to three states for safety.distance");
        foreach (Obstacle obstacle in Obstacles)
        {
            SettingException.Require(
                obstacle.Center.Length == positions && Dense.IsFinite(obstacle.Center),
                "obstacle.center",
                "must hold one finite number per position");
            SettingException.Require(
                obstacle.Radius is >= 0 and < double.PositiveInfinity, "obstacle.radius", "must be finite, and 0 or more");
        }
    }
}
