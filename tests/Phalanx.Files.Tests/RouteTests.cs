using Phalanx.Analysis.Checks;
using Phalanx.Missions;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>Routes that keep to their waypoints, and formations that keep their heading.</summary>
public class RouteTests
{
    [Fact]
    public void ABoundedCurveStaysBetweenItsKnotsAndHasNoJumpInCurvature() => Seeds.AssertShare(200, of: 200, seed =>
    {
        SeededRandom random = new(seed, "knots");
        double[] times = new double[6], values = [.. times.Select(_ => Math.Round(random.Uniform(-3, 3)))];
        for (int k = 1; k < times.Length; k++)
        {
            times[k] = times[k - 1] + Math.Exp(random.Uniform(-1, 2));
        }

        Curve curve = Curve.Bounded(times, values);
        for (int k = 1; k < times.Length; k++)
        {
            Assert.All(Enumerable.Range(0, 98), sample => Assert.InRange(
                curve.At(double.Lerp(times[k - 1], times[k], sample / 97.0)).Value,
                Math.Min(values[k - 1], values[k]) - 1e-6,
                Math.Max(values[k - 1], values[k]) + 1e-6));
            double time = times[k - 1] + 0.1, at = curve.At(times[k]).Rate;
            Assert.Equal((curve.At(time + 1e-6).Value - curve.At(time - 1e-6).Value) / 2e-6, curve.At(time).Rate, 1e-5);
            Assert.True(k == 5 || Math.Abs(curve.At(times[k] + 1e-6).Rate + curve.At(times[k] - 1e-6).Rate - (2 * at)) < 1e-8);
        }
    });

    [Theory]
    [InlineData("survey-lanes", 0, 8)]
    [InlineData("nearly-same-waypoint", -0.002, 0)]
    public void TheLeaderKeepsToItsWaypoints(string name, double low, double high)
    {
        List<double> y = [];
        Simulator.Run(Case.Load(name, "controller.kind=none"), now => y.Add(now.Leader[1]));
        Assert.Equal([low, high], [y.Min(), y.Max()], (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void CheckSaysHowFarASplineStrays() => Assert.Contains(
        "strays 19.2", DesignCheck.Run(Case.Load("survey-lanes", "leader.route=spline")).Single(one => one.Key == "route").Message);

    [Theory]
    [InlineData("far-from-origin")]
    [InlineData("path-with-standstill")]
    [InlineData("three-point-turn")]
    [InlineData("vertical-take-off")]
    public void TheTeamNeverLeavesItsFormation(string name) => Assert.Equal(0, Simulator.Run(Case.Load(name)).SettlingTime);

    [Theory]
    [InlineData("path-with-standstill")]
    [InlineData("far-from-origin", "leader.waypoints=[[0, 0, 0], [10, 8, 0], [20, 2, 0]]")]
    public void ASlotStaysWhereItIsWhileTheLeaderRestsOrBacksUp(string name, params string[] changes)
    {
        double[] offset = new double[4];
        Follower follower = Case.Load(name, changes).Followers[0];
        for (double time = 0; time < 30; time += 0.013)
        {
            follower.OffsetAt(time, offset);
            Assert.Equal([-3, 2, 0, 0], offset, (a, b) => Math.Abs(a - b) < 1e-9);
        }
    }

    [Fact]
    public void TheSlotsAreTheSameWhereverTheOriginLiesAndTurnSmoothlyAtACorner()
    {
        static Follower At(double origin) => Case.Load(
            "far-from-origin",
            FormattableString.Invariant(
                $"leader.waypoints=[[2, {origin}, {origin}], [12, {origin + 5}, {origin}], [22, {origin + 5}, {origin + 6}]]"))
            .Followers[0];
        (Follower near, Follower far) = (At(0), At(5e6));
        double[] here = new double[4], there = new double[4];
        for (double time = 0; time < 30; time += 0.013)
        {
            near.OffsetAt(time, here);
            far.OffsetAt(time, there);
            Assert.Equal(here, there, (a, b) => Math.Abs(a - b) < 1e-6);
            Assert.InRange(double.Hypot(here[2], here[3]), 0, 5);
        }

        Assert.Equal([-2, -3], here[..2], (a, b) => Math.Abs(a - b) < 1e-6);
    }
}
