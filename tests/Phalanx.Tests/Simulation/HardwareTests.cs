using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Simulation;

/// <summary>Actuators, process noise and missing sensors, on the integrator ẋ = v.</summary>
public class HardwareTests
{
    private static readonly Formation Integrator =
        KnownAnswers.Single(FunctionPlant.Linear([[0]], [[1]]), [0], 10, 2, 0.1, new() { Kind = ControllerKind.None });

    [Theory]
    [InlineData(0, 0.3)]
    [InlineData(0, 0.037)]
    [InlineData(0.4, 0)]
    [InlineData(0.25, 0.234)]
    [InlineData(0.003, 0.1)]
    [InlineData(1e-300, 0.05)]
    public void AStepComesThroughTheDelayAndTheLag(double lag, double delay) => AssertResponse(
        new() { Lag = [lag], Delay = [delay] },
        3,
        t => t <= delay ? 0 : 3 * (t - delay - (lag * (1 - Math.Exp((delay - t) / lag)))));

    [Fact]
    public void ARateLimitMakesARamp() =>
        AssertResponse(new() { RateLimit = [4] }, -3, t => t < 0.75 ? -2 * t * t : -1.125 - (3 * (t - 0.75)));

    [Fact]
    public void TheLagTakesOverFromTheRateLimit() => AssertResponse(
        new() { RateLimit = [4], Lag = [0.3] },
        3,
        t => t < 0.45 ? 2 * t * t : 0.405 + (3 * (t - 0.45)) - (1.2 * 0.3 * (1 - Math.Exp((0.45 - t) / 0.3))));

    [Theory]
    [InlineData(0.4, 0)]
    [InlineData(-2, -1.5)]
    public void ADeadZoneSwallowsItsWidth(double command, double passed) =>
        AssertResponse(new() { DeadZone = [0.5] }, command, t => passed * t);

    [Fact]
    public void EachInputHasItsOwnDelayInsideTheLoop()
    {
        ControllerOptions feedback = new() { Kind = ControllerKind.Linear, Gain = [[2, 0], [0, 2]] };
        Formation formation = Integrator with
        {
            Followers = [new(FunctionPlant.Linear([[0, 0], [0, 0]], [[1, 0], [0, 1]]), [1, 1], [1e9, 1e9])],
            Controller = feedback,
            Actuator = new() { Delay = [0.03, 0.1] },
        };
        double[] expected = [1, 1], before = [0, 0];
        Simulator.Run(formation, now =>
        {
            Assert.Equal(expected[0], now.Followers[0].State[0], 1e-12);
            Assert.Equal(expected[1], now.Followers[0].State[1], 1e-12);
            (before, expected) = (expected, [expected[0] - (0.14 * expected[0]) - (0.06 * before[0]), expected[1] - (0.2 * before[1])]);
        });
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.02)]
    public void ProcessNoiseAddsItsIntensityInAUnitOfTime(double step)
    {
        Formation formation = Integrator with { Followers = [.. Enumerable.Repeat(Integrator.Followers[0], 1000)], Step = step };
        double variance = 0;
        Simulator.Run(formation with { ProcessNoise = [0.3] }, now => variance = now.Followers.Average(one => Math.Pow(one.State[0], 2)));
        Assert.Equal(0.6, variance, 3 * 0.6 * Math.Sqrt(2.0 / 1000));
    }

    [Fact]
    public void AStateWithNoSensorReachesNeitherTheMeasurementNorG()
    {
        Follower follower = new(FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), [2, 7], [1])
        {
            Offset = [0, 3],
            NominalInputMatrix = (_, x, g) => g[1] = x[0] * x[1],
        };
        Formation formation = Integrator with { Followers = [follower], Measured = [0] };
        FollowerBody body = new World(formation, 1).Followers[0];
        Briefing briefing = new(follower, formation.SetupOf(1));
        Assert.Equal([2, double.NaN], body.Sense().ToArray());
        Assert.Equal([0, 6], briefing.Measurement(0, 0, body.Sense(), body.Offset, [9, 5]).InputMatrix.ToArray());
        Assert.Equal([0, 10], briefing.Measurement(1, 0.1, body.Sense(), body.Offset, [9, 5]).InputMatrix.ToArray());
    }

    [Fact]
    public void ACriticPlaysAndReportsTheGainOfTheToldG()
    {
        // V = χ² and R = 1 give u = -gχ, with the g that the controller believes in.
        RunResult result = Simulator.Run(
            Integrator with
            {
                Followers = [new(Integrator.Followers[0].Plant, [1], [1e9]) { NominalInputMatrix = (_, _, g) => g[0] = 2 }],
                Controller = new() { Kind = ControllerKind.Paper, Critic = new() { InitialWeights = [1] }, Learning = new() { Gain = 0 } },
            },
            now => Assert.Equal(Math.Pow(0.8, now.Step), now.Followers[0].State[0], 1e-9));
        Assert.Equal(2, result.Agents[0].Gain[0][0], 1e-9);
    }

    [Fact]
    public void WrongSettingsNameTheirKeys()
    {
        static string KeyOf(Formation formation) => Assert.Throws<SettingException>(() => Simulator.Run(formation)).Key;
        Assert.Equal("actuator.lag", KeyOf(Integrator with { Actuator = new() { Lag = [1, 2] } }));
        Assert.Equal("actuator.delay", KeyOf(Integrator with { Actuator = new() { Delay = [101] } }));
        Assert.Equal("actuator.rate_limit", KeyOf(Integrator with { Actuator = new() { RateLimit = [double.NaN] } }));
        Assert.Equal("actuator.dead_zone", KeyOf(Integrator with { Actuator = new() { DeadZone = [-1] } }));
        Assert.Equal("noise.process", KeyOf(Integrator with { ProcessNoise = [-1] }));
        Assert.Equal("model.measured", KeyOf(Integrator with { Measured = [1] }));
    }

    // The step is an attack, which must go the same way as a command.
    private static void AssertResponse(Actuator actuator, double command, Func<double, double> position) => Simulator.Run(
        Integrator with { Actuator = actuator, Attacks = [new ActuatorAttack((_, _, _, _, signal) => signal[0] = command)] },
        now => Assert.Equal(position(now.Time), now.Followers[0].State[0], 1e-5));
}
