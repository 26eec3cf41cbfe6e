using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

/// <summary>Checks, certificates and hints speak of the loop that runs, about the point where it rests.</summary>
public class OperatingPointTests
{
    private static readonly ControllerOptions Compensated = Rigs.Linear(4) with { Defense = new() { Compensate = true } };

    [Fact]
    public void TheChangeOfGWithTheStateCounts()
    {
        // About u₀ = 9.81, g adds a damping of -4.905 to the gain's 2, so the pair of modes grows at about 1.5.
        FunctionPlant lift = new(2, 1, x => [x[1], -9.81], x => [0, 1 + (0.5 * Math.Tanh(x[1]))]);
        Formation formation = Single(lift, [0.001, 0], 100, Rigs.Linear(20, 2));
        Certificate network = Rigs.Certify(formation).Find("network");
        network.AssertWithheld("does not decay");
        Assert.Equal(1.5, network.Number("growth_rate"), 0.05);
        Assert.Contains("not stable", Warning(formation, "network"), StringComparison.Ordinal);
    }

    [Fact]
    public void ALoopWithoutCompensationSagsAndLosesGain()
    {
        // 10 tanh(4x/10) = 8 at x = 2.5 atanh 0.8, where the slope is 4(1 - 0.8²).
        Formation formation = Single(Loaded(8), [2], 10, Rigs.Linear(4));
        Certificate network = Rigs.Certify(formation).Find("network");
        Assert.Equal(Standing.Proven, network.Standing);
        Assert.Equal(2.5 * Math.Atanh(0.8), network.Number("rest_error"), 1e-6);
        Assert.Equal(Math.Log(1 - (0.01 * 1.44)) / 0.01, network.Number("growth_rate"), 1e-6);
        Assert.Contains("outside the settling radius", network.Reason, StringComparison.Ordinal);
        Assert.Contains("‖χ‖ = 2.75", Warning(formation, "network"), StringComparison.Ordinal);
    }

    [Fact]
    public void AFollowerRestsBehindThoseItHearsWhateverTheirNumbers()
    {
        Formation formation = Single(Loaded(8), [2], 10, Rigs.Linear(4));
        formation = formation with { Followers = [formation.Followers[0], formation.Followers[0]], Graph = new([[new(2)], [new(0)]]) };
        Assert.Equal(Math.Sqrt(2) * 2.5 * Math.Atanh(0.8), Rigs.Certify(formation).Find("network").Number("rest_error"), 1e-6);
    }

    [Fact]
    public void CompensationRestsInTheSlotWithTheWholeGainAndIsAnEstimate()
    {
        Certificate network = Rigs.Certify(Single(Loaded(8), [0.1], 10, Compensated)).Find("network");
        Assert.Equal(Standing.Estimated, network.Standing);
        Assert.Equal(0, network.Number("rest_error"));
        Assert.Equal(Math.Log(0.96) / 0.01, network.Number("growth_rate"), 1e-6);
    }

    [Fact]
    public void WithoutAnEquilibriumOrASlopeThereIsNoClaim()
    {
        Rigs.Certify(Single(Loaded(11), [0], 10, Rigs.Linear(4))).Find("network").AssertWithheld("no rest point");
        FunctionPlant corner = new(1, 1, x => [6 * Math.Abs(x[0])], _ => [1]);
        Rigs.Certify(Single(corner, [-0.1], 10, Rigs.Linear(4))).Find("network").AssertWithheld("corner");
        Formation oneSided = Ranged(Single(Loaded(0), [-1], 10, Rigs.Linear(4)), 0, 10);
        Rigs.Certify(oneSided).Find("network").AssertWithheld("no rest point");
    }

    [Fact]
    public void ARunOutsideTheBasinIsNotDescribed() =>
        Rigs.Certify(Rigs.Scalar(1, Rigs.Linear(4), limit: 1)).Find("network").AssertWithheld("not converging");

    [Fact]
    public void AnAttackThatLastsIsPartOfTheLoop()
    {
        Certificate Under(Attack attack) => Rigs.Certify(Rigs.Scalar(1, Rigs.Linear(4)) with { Attacks = [attack] }).Find("network");
        Under(Scaling(-0.8)).AssertWithheld("does not decay");
        Assert.Equal(Math.Log(Math.Exp(0.01) - (2 * (Math.Exp(0.01) - 1))) / 0.01, Under(Scaling(-0.5)).Number("growth_rate"), 1e-6);
        Under(new SensorAttack((_, _, x, _, signal) => signal[0] = -x[0]) { Start = 3 }).AssertWithheld("cannot describe");
    }

    [Fact]
    public void AMovingSlotIsJudgedAlongItsPath()
    {
        // The slope of x²/2 at the slot x = t is t, and the gain of 4 loses to it from t = 4 on.
        Formation Until(double end) => Single(new FunctionPlant(1, 1, x => [x[0] * x[0] / 2], _ => [1]), [0], 100, Compensated) with
        {
            Duration = end,
            Leader = new([0], (_, _, rate) => rate[0] = 1),
        };
        Assert.Contains("That is at t = 5;", Warning(Until(5), "network"), StringComparison.Ordinal);
        Assert.Equal(Verdict.Passed, Rigs.Check(Until(3.5), "network").Verdict);
        Formation plain = Until(1) with { Controller = Rigs.Linear(40) };
        Assert.Contains("changes with time", Rigs.Certify(plain).Find("network").Reason, StringComparison.Ordinal);
        Assert.Equal(Standing.Estimated, Rigs.Certify(plain).Find("network").Standing);
    }

    [Fact]
    public void ALoopThatChangesOnlyBrieflyIsNoProof()
    {
        // The slot x = t crosses a patch where the drift has another slope, for 2% of the run's last 40%.
        FunctionPlant patchy = new(1, 1, x => [1 + (x[0] - 8 is > 0 and < 0.08 ? x[0] - 8 : 0)], _ => [1]);
        Formation formation =
            Single(patchy, [0], 100, Rigs.Linear(40)) with { Duration = 10, Leader = new([0], (_, _, rate) => rate[0] = 1) };
        Assert.NotEqual(Standing.Proven, Rigs.Certify(formation).Find("network").Standing);
        Assert.Equal(Standing.Proven, Rigs.Certify(formation with { Duration = 7 }).Find("network").Standing);
    }

    [Fact]
    public void AUnicycleCanBeStabilisedOnlyWhileItMoves()
    {
        FunctionPlant unicycle = new(3, 2, _ => [0, 0, 0], x => [Math.Cos(x[2]), 0, Math.Sin(x[2]), 0, 0, 1]);
        Formation StoppingAt(double time) => Single(unicycle, [0.1, 0.1, 0.1], 2, new()) with
        {
            Leader = new([0, 0, 0], (t, _, rate) => rate[0] = t < time ? 0.5 : 0),
        };
        Assert.DoesNotContain(DesignCheck.Run(StoppingAt(99)), finding => finding.Verdict == Verdict.Warning);
        Assert.Matches(@"No gain stabilises.*at t = 3\.\d+; 5 of 20", Warning(StoppingAt(3), "stabilisable"));
    }

    [Fact]
    public void ATwistedRingHasNoBoundOnItsFormationError()
    {
        // Each follower of a ring lies midway between its neighbours, so χ = 0 however far round it is from the leader.
        Formation ring =
            Rigs.Scalar(0, new() { Kind = ControllerKind.None }, Rigs.Shaped(GraphShape.Ring, 5, pinEvery: 5)) with { Angles = [0] };
        Formation Spread(double gap) => ring with { Followers = [.. ring.Followers.Select((one, k) => one with { Initial = [k * gap] })] };
        Rigs.Certify(Spread(Math.Tau / 5)).Find("formation_error").AssertWithheld("half a turn");
        Assert.Equal(Standing.Proven, Rigs.Certify(Spread(Math.Tau + 0.1)).Find("formation_error").Standing);
    }

    [Fact]
    public void ARoundedEquilibriumCountsAsHeld()
    {
        Formation At(double level) => Single(new FunctionPlant(2, 1, x => [x[1] - (1.0 / 3), 0], _ => [0, 1]), [1, 1], 10, new()) with
        {
            Leader = new([0, level]),
        };
        Assert.Equal(Verdict.Passed, Rigs.Check(At(0.333), "holding").Verdict);
        Assert.Contains("No input holds", Warning(At(0.2), "holding"), StringComparison.Ordinal);
    }

    [Fact]
    public void HoldingIsJudgedAgainstTheRange()
    {
        Assert.Equal(Verdict.Passed, Rigs.Check(Ranged(Single(Loaded(-3), [0], 1, new()), 2, 5), "holding").Verdict);
        Assert.Contains(
            "takes 1 of input 1, whose range is 2 to 5", Warning(Ranged(Single(Loaded(-1), [0], 1, new()), 2, 5), "holding"),
            StringComparison.Ordinal);
    }

    [Fact]
    public void InputsThatStandInForEachOtherShareTheLoad()
    {
        Formation Pushed(double load) => new()
        {
            Duration = 1,
            Step = 0.01,
            Followers = [new(new FunctionPlant(1, 2, _ => [load], _ => [1, 1]), [1], [1, 10])],
        };
        Assert.Equal(Verdict.Passed, Rigs.Check(Pushed(10), "holding").Verdict);
        Assert.Equal(Verdict.Warning, Rigs.Check(Pushed(11.5), "holding").Verdict);
    }

    [Fact]
    public void AnAttackOnTheCommandIsSolvedFor()
    {
        Formation Scaled(double factor) => Single(Loaded(6), [0], 10, new()) with { Attacks = [Scaling(factor)] };
        Assert.Contains("120%", Warning(Scaled(-0.5), "attack"), StringComparison.Ordinal);
        Assert.EndsWith(" 15%.", Rigs.Check(Scaled(3), "attack").Message, StringComparison.Ordinal);
        Assert.Contains("No command", Warning(Scaled(-1), "attack"), StringComparison.Ordinal);
    }

    [Fact]
    public void ASavedControllerIsCheckedWithItsOwnGain()
    {
        Formation formation = Rigs.Scalar(1);
        SavedController weak = Simulator.Run(formation with { Controller = Rigs.Linear(0.5) }).Controllers[0];
        formation = formation with { Followers = [formation.Followers[0] with { Saved = weak }] };
        Assert.Contains("not stable under the saved gains", Warning(formation, "network"), StringComparison.Ordinal);
    }

    [Fact]
    public void TheInputIsCalledTooWeakOnlyWhenTheSlotIsOutOfReach()
    {
        static string Note(Formation formation) => Assert.Single(Simulator.Run(formation).Notes);
        Assert.Contains("too weak", Note(Single(Loaded(11), [9], 10, Rigs.Linear(4))), StringComparison.Ordinal);
        Formation attacked = Single(Loaded(6), [9], 10, Rigs.Linear(4)) with { Attacks = [Scaling(-0.5)] };
        Assert.Matches("too weak.*under attack", Note(attacked));
        Assert.DoesNotContain("too weak", Note(Single(Loaded(0), [9], 10, Rigs.Linear(-4))), StringComparison.Ordinal);
        Assert.DoesNotContain(
            "too weak", Simulator.Run(Rigs.Scalar(20, Rigs.Linear(30), limit: 1)).Failure!.Message, StringComparison.Ordinal);
    }

    private static FunctionPlant Loaded(double load) => new(1, 1, _ => [load], _ => [1]);

    private static ActuatorAttack Scaling(double factor) => new((_, _, _, command, signal) => signal[0] = factor * command[0]);

    private static Formation Single(Plant plant, double[] initial, double limit, ControllerOptions controller) =>
        KnownAnswers.Single(plant, initial, limit, duration: 4, step: 0.01, controller);

    private static Formation Ranged(Formation formation, double low, double high) =>
        formation with { Followers = [formation.Followers[0] with { InputRange = [new(low, high)] }] };

    private static string Warning(Formation formation, string key)
    {
        Finding finding = Rigs.Check(formation, key);
        Assert.True(finding.Verdict == Verdict.Warning, finding.Message);
        return finding.Message;
    }
}
