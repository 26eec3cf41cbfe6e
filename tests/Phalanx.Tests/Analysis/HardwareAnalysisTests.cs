using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Identification;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

/// <summary>Checks and certificates speak of the loop with its actuator and its sensors, or not at all.</summary>
public class HardwareAnalysisTests
{
    private static readonly Formation Integrator = Rigs.Scalar(0, Rigs.Linear(10), limit: 1e4);

    [Fact]
    public void ADelayOfOneStepHasItsClosedFormRate()
    {
        // z² - z + 0.1 = 0.
        Certificate network = Rigs.Certify(Integrator with { Actuator = new() { Delay = [0.01] } }).Find("network");
        Assert.Equal(Standing.Proven, network.Standing);
        Assert.Equal(Math.Log((1 + Math.Sqrt(0.6)) / 2) / 0.01, network.Number("growth_rate"), 1e-6);
    }

    [Theory]
    [InlineData(0.148, true)]
    [InlineData(0.156, false)]
    public void TheDelayMarginOfAnIntegratorIsAQuarterTurn(double delay, bool isStable)
    {
        // π/2K = 0.157, of which holding the command takes half a step.
        Formation formation = Integrator with { Actuator = new() { Delay = [delay] } };
        Finding finding = Rigs.Check(formation, "network");
        Assert.Equal(isStable ? Verdict.Passed : Verdict.Warning, finding.Verdict);
        Assert.Equal(!isStable, finding.Advice?.Contains("actuator.delay", StringComparison.Ordinal) ?? false);
        Assert.Equal(isStable, Rigs.Certify(formation).Find("network").Number("growth_rate") < 0);
    }

    [Fact]
    public void ALateTeamDecaysInSimulationAtItsCertifiedRate()
    {
        SeededRandom random = new(3, "late teams");
        for (int trial = 0; trial < 10; trial++)
        {
            double[] Times() => [random.Uniform(0, 0.2), trial % 2 * random.Uniform(0, 0.2)];
            Plant plant = FunctionPlant.Linear([[0, 1], [0, -1]], [[0.2, 0], [0.5, 1]]);
            Formation formation = new()
            {
                Duration = 60,
                Step = 0.05,
                Followers = [new(plant, [1, 0], [1e6, 1e6]), new(plant, [3, 1], [1e6, 1e6])],
                Graph = new([[new(0), new(2)], [new(1)]]),
                Controller = new() { Kind = ControllerKind.Linear, Gain = [[0.3, 0.1], [0.2, 0.6]] },
                Actuator = new() { Lag = Times(), Delay = Times() },
            };
            List<double> errors = [];
            Simulator.Run(formation, now => errors.Add(now.Error));
            Assert.Equal(Math.Log(errors[^1] / errors[^201]) / 10, Rigs.Certify(formation).Find("network").Number("growth_rate"), 1e-4);
        }
    }

    [Fact]
    public void AWrongNominalGIsJudgedWithTheTrueOne()
    {
        // Told g = 3, the value χ² plays K = 3, on a plant whose g is 1.
        SavedController saved = new() { Kind = ControllerKind.Irl, Critic = new(), Weights = [1], Gain = [[0]], R = [1], Coupling = 1 };
        Formation formation = Integrator with
        {
            Followers = [Integrator.Followers[0] with { Saved = saved, NominalInputMatrix = (_, _, g) => g[0] = 3 }],
            Controller = new() { Defense = new() { Compensate = false, Detect = false } },
        };
        Assert.Equal(Math.Log(0.97) / 0.01, Rigs.Certify(formation).Find("network").Number("growth_rate"), 1e-6);
        Assert.Contains("rate of 3.05", Rigs.Check(formation, "network").Message, StringComparison.Ordinal);
        Assert.Contains("is 0.333 times as strong", Rigs.Check(formation, "input_gain").Message, StringComparison.Ordinal);
    }

    [Fact]
    public void WhatTheLinearisationLeavesOutIsNeverProven()
    {
        Assert.Equal(Standing.Proven, Rigs.Certify(Integrator).Find("network").Standing);
        Assert.Equal(Standing.Estimated, Rigs.Certify(Integrator with { Actuator = new() { RateLimit = [1e3] } }).Find("network").Standing);
        Formation undefended = Rigs.Scalar(-1, new() { Defense = new() { Compensate = false } });
        Assert.Equal(Standing.Estimated, Rigs.Certify(undefended).Find("network").Standing);
        Formation dead = Integrator with { Actuator = new() { DeadZone = [0.1] } };
        Rigs.Certify(dead).Find("network").AssertWithheld("dead zone");
        Assert.Equal(Verdict.Skipped, Rigs.Check(dead, "network").Verdict);

        Formation late = Integrator with { Actuator = new() { Lag = [0.01] } };
        Rigs.Certify(late with { Attacks = [new ActuatorAttack((_, _, x, _, signal) => signal[0] = -x[0])] })
            .Find("network").AssertWithheld("passes through the actuator");
        Formation learning = Rigs.Scalar(-1, new() { Cost = new() { Kappa1 = 1, Kappa2 = 1 } });
        Certification learner = Rigs.Certify(learning with { Actuator = late.Actuator });
        learner.Find("network").AssertWithheld("allow for that");
        learner.Find("koopman").AssertWithheld("actuator changes it");
        learner.Find("settling").AssertWithheld("actuator changes it");

        Formation estimated = Sensed([0], (_, x, f) => f[0] = x[1], 2) with { Controller = Rigs.Linear(1, 1) };
        Assert.Equal(Verdict.Passed, Rigs.Check(estimated, "observable").Verdict);
        Assert.Contains("estimator", Rigs.Check(estimated, "network").Message, StringComparison.Ordinal);
    }

    [Fact]
    public void HoldingASlotMustFitTheDeadZoneAndTheRateLimit()
    {
        // The slot sin 3t takes an input of 3 cos 3t, whose slope reaches 9.
        Formation formation = Integrator with
        {
            Followers = [new(Integrator.Followers[0].Plant, [0], [4]) { MovingOffset = (t, h) => h[0] = Math.Sin(3 * t) }],
            Actuator = new() { RateLimit = [6], DeadZone = [2] },
        };
        Assert.Contains("150% of the rate limit", Rigs.Check(formation, "rate_limit").Message, StringComparison.Ordinal);
        Assert.Contains("125% of the limit", Rigs.Check(formation, "holding").Message, StringComparison.Ordinal);
    }

    [Fact]
    public void UnobservableStatesAreThoseOfKalmansTest()
    {
        static int[] Hidden(KnownDrift drift, params int[] measured) => Observability.Lasting(Sensed(measured, drift, 3))?.States ?? [];
        static void Chain(double time, ReadOnlySpan<double> x, Span<double> f) => (f[0], f[1]) = (1e-5 * x[1], 1e4 * x[2]);
        Assert.Empty(Hidden(Chain, 0));
        Assert.Equal([0], Hidden(Chain, 1));
        Assert.Equal([1, 2], Hidden(null, 0));
        Assert.Equal([2], Hidden((_, x, f) => (f[0], f[1]) = (x[1], Math.Pow(x[2], 3)), 0));

        // Two like modes show only their sum; unlike ones can be told apart.
        Assert.Equal([1, 2], Hidden((_, x, f) => (f[0], f[1], f[2]) = (x[1] + (0.3 * x[2]), -x[1], -x[2]), 0));
        Assert.Empty(Hidden((_, x, f) => (f[0], f[1], f[2]) = (x[1] + (0.3 * x[2]), -x[1], -2 * x[2]), 0));
    }

    [Fact]
    public void AStateThatIsHiddenForAMomentWarnsAndOneThatStaysHiddenIsRefused()
    {
        Formation resting = Sensed([0], (_, x, f) => f[0] = x[0] * x[1], 2);
        SettingException refusal = Assert.Throws<SettingException>(() => Simulator.Run(resting));
        Assert.Contains("leaves out state 1", refusal.Message, StringComparison.Ordinal);
        Formation moving = resting with { Leader = new([0, 0], (_, _, rate) => rate[0] = 1) };
        Assert.Null(Observability.Lasting(moving));
        Assert.Null(Observability.Everywhere(resting));
        Assert.StartsWith(
            "At t = 0, follower 1 cannot observe state 2", Rigs.Check(moving, "observable").Message, StringComparison.Ordinal);
    }

    private static Formation Sensed(int[] measured, KnownDrift drift, int states) => Integrator with
    {
        Followers = [new(new FunctionPlant(states, 1, x => [.. x.Select(value => -value)], _ => [.. Enumerable.Repeat(1.0, states)]),
            new double[states], [10]) { NominalDrift = drift }],
        Measured = measured,
        Controller = new(),
    };
}
