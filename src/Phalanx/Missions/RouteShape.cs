namespace Phalanx.Missions;

/// <summary>The curve on which the leader passes its waypoints.</summary>
public enum RouteShape
{
    /// <summary>Each coordinate stays between its two waypoints.</summary>
    Bounded,

    /// <summary>A natural cubic spline, which is smoother, and may swing far beyond them.</summary>
    Spline,
}
