using Phalanx.Analysis;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Scenarios;

public class SensorTests
{
    // x = 1 + t and y = -2t, whatever is commanded.
    private const string Ramps = """
        format = 1
        time = { duration = 100, step = 0.01 }
        model = { states = ["x", "y"], inputs = ["u"] }
        followers = { drift = [1, -2], input_matrix = [[0], [0]], input_limit = 1, initial = [1, 0] }
        controller = { kind = "none" }
        """;

    [Theory]
    [InlineData("{kind='irl'}")]
    [InlineData("{kind='linear', gain=[[3, 0, 2, 0], [0, 3, 0, 2]]}")]
    public void ResolutionEqualsARoundingAttack(string controller)
    {
        double Cost(string change) =>
            Simulator.Run(ScenarioSource.FromExample("paper").With("attack=[]", $"controller={controller}", change).Load().Formation).Cost;
        string signal = string.Join(", ", new[] { "px", "py", "vx", "vy" }.Select(state => $"'0.05*round({state}/0.05) - {state}'"));
        double rounded = Cost("sensor.resolution=0.05");
        Assert.Equal(1, rounded / Cost($"attack=[{{kind='sensor', signal=[{signal}]}}]"), 1e-6);
        Assert.NotEqual(1, rounded / Cost("sensor.resolution=0"), 1e-5);
    }

    [Fact]
    public void ADelayGivesTheEarlierStateEvenBetweenSteps() => Assert.All(Readings("sensor.delay=[0.03, 0.125]"), now =>
    {
        Assert.Equal(1 + Math.Max(now.Time - 0.03, 0), now.X, 1e-9);
        Assert.Equal(-2 * Math.Max(now.Time - 0.125, 0), now.Y, 1e-9);
    });

    [Fact]
    public void APeriodHoldsEachSample() => Assert.All(Readings("sensor.period=[0.07, 0.025]").Index(), each =>
    {
        // Every seventh step; and steps 0, 3, 5, 8, 10 and so on.
        Assert.Equal(1 + (0.07 * (each.Index / 7)), each.Item.X, 1e-9);
        Assert.Equal(-0.02 * ((5 * (each.Index / 5)) + (each.Index % 5 < 3 ? 0 : 3)), each.Item.Y, 1e-9);
    });

    [Fact]
    public void ReadingsAreMissingIndependentlyWithTheirChance()
    {
        (double Time, double X, double Y)[] all = Readings("sensor.missing=[0.2, 0.5]");
        AssertShare(0.2, all.Select(now => double.IsNaN(now.X)));
        AssertShare(0.1, all.Select(now => double.IsNaN(now.X) && double.IsNaN(now.Y)));
        AssertShare(0.25, all.Zip(all.Skip(1), (before, now) => double.IsNaN(before.Y) && double.IsNaN(now.Y)));
    }

    [Fact]
    public void OutliersHaveTheirChanceAndSizeAndEitherSign()
    {
        (double Time, double X, double Y)[] all = Readings("sensor={outliers=[0.1, 0], outlier_size=3}");
        double[] misses = [.. all.Select(now => Math.Round(now.X - 1 - now.Time, 6))];
        Assert.Equal([-3, 0, 3], misses.Distinct().Order());
        AssertShare(0.05, misses.Select(miss => miss > 0));
        AssertShare(0.05, misses.Select(miss => miss < 0));
        Assert.All(all, now => Assert.Equal(-2 * now.Time, now.Y, 1e-9));
    }

    [Fact]
    public void OneSeedGivesEveryControllerTheSameNoiseAndFaults()
    {
        string[] faults = ["time.duration=3", "noise.measurement=0.1", "sensor={missing=0.1, outliers=0.1, outlier_size=5}"];
        var idle = Readings(faults);
        Assert.Equal(idle, Readings([.. faults, "controller.kind=irl"]));
        Assert.Equal(idle, Readings([.. faults, "controller={kind='custom', law='uniform(0, 1)*x'}"]));
        Assert.NotEqual(idle, Readings([.. faults, "seed=1"]));
    }

    [Fact]
    public void NoLoopIsProvenThroughAnImperfectSensor()
    {
        string[] loop = ["followers.drift=[0, '-y']", "followers.input_matrix=[[1], [0]]", "controller={kind='linear', gain=[[1, 0]]}"];
        Standing Network(string sensor) =>
            NetworkCertificate.Of(ScenarioSource.FromText(Ramps).With([.. loop, sensor]).Load().Formation).Standing;

        Assert.Equal((Standing.Proven, Standing.NotCertified), (Network("sensor.delay=0"), Network("sensor.delay=0.2")));
    }

    [Theory]
    [InlineData("sensor.missing=5", "sensor.missing must be a number from 0 to 1")]
    [InlineData("sensor.period=[1, 2, 3]", "sensor.period has 3 entries. Give 2")]
    [InlineData("sensor.delay=30", "It is a time, not a count")]
    [InlineData("sensor.outliers=0.1", "Set sensor.outlier_size")]
    public void ABadSensorIsRefused(string change, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Readings(change)).Message);

    private static void AssertShare(double chance, IEnumerable<bool> events) =>
        Assert.Equal(chance, events.Average(happened => happened ? 1 : 0), 5 * Math.Sqrt(chance * (1 - chance) / events.Count()));

    private static (double Time, double X, double Y)[] Readings(params string[] changes)
    {
        List<(double, double, double)> readings = [];
        Simulator.Run(
            ScenarioSource.FromText(Ramps).With(changes).Load().Formation,
            now => readings.Add((now.Time, now.World.Followers[0].Reading[0], now.World.Followers[0].Reading[1])));
        return [.. readings];
    }
}
