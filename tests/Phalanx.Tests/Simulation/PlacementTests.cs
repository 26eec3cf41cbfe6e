using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Analysis;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Simulation;

/// <summary>How far followers are from their slots, and from each other.</summary>
public class PlacementTests
{
    /// <summary>Each of four followers in a one-way chain needs χ = 0.2 against its load, so ‖χ‖ = 0.4 and the last is 0.8 off.</summary>
    private static readonly Formation Sagging = new()
    {
        Duration = 10,
        Step = 0.01,
        Followers = [.. Enumerable.Repeat(new Follower(new FunctionPlant(1, 1, _ => [-1], _ => [1]), [0], [1e6]), 4)],
        Graph = Rigs.OneWayChain(4),
        Controller = Rigs.Linear(5),
    };

    [Fact]
    public void ASmallChiThatHidesALargeErrorIsOutOfPlace()
    {
        RunResult result = Simulator.Run(Sagging);
        Assert.Equal((RunStatus.Settled, true), (result.Status, result.IsOutOfPlace));
        Assert.Equal(0.8, result.PositionError!.Value, 1e-6);
        Assert.False(Simulator.Run(Sagging with { SettlingRadius = 0.81 }).IsOutOfPlace);
    }

    [Fact]
    public void AToleranceDecidesTheStatusWhateverChiIs()
    {
        Assert.Equal(RunStatus.Unsettled, Simulator.Run(Sagging with { Tolerance = [0.79] }).Status);
        Assert.Equal(RunStatus.Settled, Simulator.Run(Sagging with { Tolerance = [0.81], SettlingRadius = 0.01 }).Status);
        Assert.Equal("metrics.tolerance", Assert.Throws<SettingException>(() => Simulator.Run(Sagging with { Tolerance = [0] })).Key);
    }

    [Theory]
    [InlineData(3.1, true)]
    [InlineData(3.2, false)]
    public void ADecayEntersItsToleranceAtTheClosedFormTime(double duration, bool isLate)
    {
        RunResult result = Simulator.Run(Rigs.Scalar(-1, Rigs.Linear(0)) with { Tolerance = [0.1], Duration = duration });
        Assert.Equal(Math.Log(20), result.SettlingTime!.Value, 0.01);
        Assert.Equal(isLate, result.HasSettledLate);
    }

    [Fact]
    public void TwoThatCrossAreClosestWhereTheyPass()
    {
        static Follower Moving(double x, double y, double speed) => new(new FunctionPlant(2, 1, _ => [speed, 0], _ => [0, 0]), [x, y], [1]);
        Formation formation = new()
        {
            Duration = 4,
            Step = 0.1,
            Followers = [Moving(-3, 0, 1), Moving(0, 9, 0), Moving(6, 0.25, -2), Moving(0, -9, 0)],
            Controller = Rigs.Linear(0, 0),
        };
        Assert.Null(Simulator.Run(formation).MinSeparation);
        Assert.Equal(new(0.25, 1, 3, 3), Simulator.Run(formation with { Positions = [0, 1] }).MinSeparation);
    }

    [Fact]
    public void TheGridFindsWhatAPassOverAllPairsDoes()
    {
        SeededRandom random = new(1, "closest pair");
        for (int trial = 0; trial < 200; trial++)
        {
            int axes = 1 + (trial % 4);
            double origin = trial % 3 == 0 ? 1e6 : 0, least = double.PositiveInfinity;
            double[][] places = [.. Enumerable.Range(0, 2 + (trial % 60)).Select(_ => new double[axes])];
            ClosestPair pair = new(places, [.. Enumerable.Range(0, axes)]);
            double Distance(int one, int other) => Math.Sqrt(places[one].Zip(places[other], (a, b) => (a - b) * (a - b)).Sum());
            for (int step = 0; step < 5; step++)
            {
                Array.ForEach(places, place => place.Select(_ => origin + random.Normal()).ToArray().CopyTo(place, 0));
                pair.Observe(step);
                least = Math.Min(least, places.SelectMany((_, one) => places[..one].Select((_, other) => Distance(one, other))).Min());
                Assert.Equal(least, pair.Closest.Distance);
            }
        }
    }

    [Fact]
    public void TheClosestPairIsFoundThoughMostSearchesAreLeftOut()
    {
        SeededRandom random = new(1, "walk");
        double[][] places = [.. Enumerable.Range(0, 30).Select(k => new double[] { k % 6, k / 6 })];
        ClosestPair pairs = new(places, [0, 1]);
        double least = double.PositiveInfinity;
        for (int step = 0; step < 600; step++)
        {
            // The team travels, and after a squeeze at the start it spreads out and then wanders.
            foreach (double[] place in places)
            {
                place[0] = ((step == 0 ? 0.4 : step == 1 ? 2.5 : 1) * place[0]) + 0.3 + (0.01 * random.Normal());
                place[1] += 0.01 * random.Normal();
            }

            pairs.Observe(step);
            least = places.SelectMany((a, k) => places[..k].Select(b => double.Hypot(a[0] - b[0], a[1] - b[1]))).Append(least).Min();
            Assert.Equal(least, pairs.Closest.Distance, 1e-12);
        }

        Assert.True(pairs.Closest.Time > 1);
    }
}
