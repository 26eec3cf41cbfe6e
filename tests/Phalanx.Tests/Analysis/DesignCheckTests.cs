using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Analysis;

public class DesignCheckTests
{
    private static readonly Formation Paper = PaperExample.Create();

    [Fact]
    public void ThePapersExamplePassesEveryCheck()
    {
        IReadOnlyList<Finding> findings = DesignCheck.Run(Paper with { Positions = [0, 1] });
        Assert.Equal(
            ["reachability", "spectrum", "liars", "powers", "separation", "holding", "attack", "stabilisable", "gamma", "step", "network"],
            findings.Select(finding => finding.Key));
        Assert.All(findings, finding => Assert.Equal(Verdict.Passed, finding.Verdict));
        Assert.Contains("0.4567, 2.4530, 2.8442, 4.8461", findings[1].Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AFollowerOutOfReachIsAnError() => Assert.Equal(
        "graph", Assert.Throws<SettingException>(() => DesignCheck.Run(Rigs.Scalar(0, graph: new([[new(0)], [new(3)], [new(2)]])))).Key);

    [Fact]
    public void AWeakPinIsFlaggedWithoutTheRelay()
    {
        Formation weak = Paper with { Graph = Graph.FromShape(GraphShape.Ring, [0.01, 0, 0, 0]) };
        Warns(weak.With(options => options with { Relay = false }), "spectrum", "pinning is weak", "graph.pinning");
        Passes(weak, "spectrum");
    }

    [Fact]
    public void AGraphThatToleratesFewerLiarsThanExpectedIsFlagged()
    {
        Assert.Contains("tolerates no liar", Passes(Paper, "liars").Message, StringComparison.Ordinal);
        Warns(Paper with { Attacks = [new ReplayAttack(5)] }, "liars", "followers 2 and 3", "add the links");
        Assert.Contains("tolerates 1 liar per", Passes(Dozen.Create(), "liars").Message, StringComparison.Ordinal);
        Warns(Dozen.Create().With(options => options with { Relay = false }), "liars", "does not screen", "controller.relay");
    }

    [Fact]
    public void PowersThatDoNotMatchAreFlagged()
    {
        Warns(Paper with { Controller = Paper.Controller with { Learning = new() { Q = 2 } } }, "powers", "q = 2,", "learning.q = 1.7");
        Warns(Paper with { Controller = new() { Cost = new() { Kappa1 = 1 } } }, "powers", "only one", "cost.kappa2");
    }

    [Fact]
    public void SlotsThatCoincideOrCrossAreFlagged()
    {
        Formation With(Follower last) => Paper with { Followers = [.. Paper.Followers.SkipLast(1), last] };
        Warns(With(Paper.Followers[3] with { Offset = [10, -6, 0, 0] }), "separation", "followers 2 and 4 coincide", "followers.offset");
        Follower crossing = Paper.Followers[3] with { MovingOffset = (t, h) => (h[0], h[1], h[3]) = (10, 6 - t, -1) };
        Warns(With(crossing), "separation", "followers 2 and 4", "followers.offset");
        Passes(With(crossing), "holding");
    }

    [Fact]
    public void ASlotBeyondTheInputLimitIsFlagged()
    {
        // At x = 3, ẋ = -2x + u needs u = 6.
        Formation Limited(double limit) => Rigs.Scalar(-2, limit: limit) with { Leader = new([3]) };
        Warns(Limited(4), "holding", "150%", "1.5 times");
        Assert.Contains("75%", Passes(Limited(8), "holding").Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ASlotThatNoInputCanHoldIsFlagged() => Warns(
        Paper with
        {
            Followers = [Paper.Followers[0] with { MovingOffset = (t, h) => h[0] = -10 - (0.5 * t) }, .. Paper.Followers.Skip(1)],
        },
        "holding", "state 1 is pushed off at a rate of up to 0.5", "velocity offset");

    [Fact]
    public void ALeaderThatBlowsUpIsFlagged() =>
        Warns(Rigs.Scalar(0) with { Leader = new([1], (_, x, rate) => rate[0] = x[0] * x[0]) }, "holding", "not finite", "overflows");

    [Fact]
    public void AnAttackBeyondTheLimitIsFlaggedHoweverShort()
    {
        Formation Hit(Attack attack) => Rigs.Scalar(0, limit: 10) with { Duration = 1e4, Attacks = [attack] };
        ActuatorAttack Pulse(double size) => new((_, _, _, _, signal) => signal[0] = size) { Start = 77.7, End = 77.72 };
        Warns(Hit(Pulse(12)), "attack", "120%", "followers.input_limit");
        Warns(Hit(new WorstCaseAttack(11)), "attack", "110%", "followers.input_limit");
        Passes(Hit(Pulse(9)), "attack");
    }

    [Fact]
    public void AModeThatTheInputMissesIsFlagged()
    {
        Formation WithMode(double rate) =>
            KnownAnswers.Single(FunctionPlant.Linear([[rate, 0], [0, 1]], [[0], [1]]), [1, 1], 10, 1, 0.01, new());
        Warns(WithMode(0.5), "stabilisable", "follower 1", "input_matrix");
        Passes(WithMode(-0.5), "stabilisable");
    }

    [Fact]
    public void TheLeastGammaMatchesTheScalarGame()
    {
        // For ẋ = x + u + ϖ the game has a solution exactly when γ² > R.
        Formation At(double gamma) => Rigs.Scalar(1, new() { Cost = new() { R = 4, Gamma = gamma } });
        Passes(At(2.02), "gamma");
        string advice = Warns(At(1.98), "gamma", "no solution", "cost.gamma").Advice!;
        double advised = double.Parse(advice.Split(' ')[3], System.Globalization.CultureInfo.InvariantCulture);
        Assert.InRange(advised, 2, 2.15);
    }

    [Fact]
    public void TheLongestStepMatchesTheScalarLoop()
    {
        // x⁺ = (1 - hk)x is stable exactly when hk < 2.
        Passes(Rigs.Scalar(0, Rigs.Linear(195)), "step");
        Warns(Rigs.Scalar(0, Rigs.Linear(205)), "step", "too long", "time.step");
        Passes(KnownAnswers.Diesel, "step");
    }

    [Fact]
    public void NoStepIsSaidToSuitATeamOfWhichOneIsUnstable()
    {
        // A gain of 2 holds ẋ = u, and cannot hold ẋ = 3x + u.
        Formation pair = Rigs.Scalar(0, Rigs.Linear(2));
        Finding finding = Find(pair with { Followers = [pair.Followers[0], Rigs.Scalar(3).Followers[0]] }, "step");
        Assert.Equal(Verdict.Skipped, finding.Verdict);
        Assert.Contains("follower 2", finding.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void EachFollowerClosesInAtItsOwnSpeed()
    {
        // The second plant leaves the zero at the end of its g unwritten. Each moves at 10 at most, so two close in by 0.2 in a step.
        static Follower Driven(double[] g, double start) => new(new FunctionPlant(1, 2, _ => [0], _ => g), [start], [10, 10]);
        Formation pair = Rigs.Scalar(0, new() { Safety = new() { Distance = 0.25 } }) with
        {
            Followers = [Driven([0, 1], 0), Driven([1], 5)],
            Positions = [0],
        };
        Assert.Contains("at most 0.2 in", Rigs.Check(pair, "sampling").Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AStiffPlantNeedsSubsteps()
    {
        Warns(Rigs.Scalar(-500), "step", "Runge-Kutta", "time.substeps = 5");
        Passes(Rigs.Scalar(-500) with { Substeps = 5 }, "step");
    }

    [Theory]
    [InlineData(4)]
    [InlineData(150)]
    public void LocallyStableGainsCanLeaveTheNetworkUnstable(int count)
    {
        // The slowest mode is a - k·λmin(H), while each follower alone sees a - kκ.
        Formation Pinned(int every) => Rigs.Scalar(1, graph: Rigs.Shaped(GraphShape.Chain, count, every));
        Warns(Pinned(count).With(options => options with { Relay = false }), "network", "not stable", "graph.pinning");
        Passes(Pinned(count), "network");
        Assert.Equal(count > 120, Passes(Pinned(1), "network").Message.Contains("estimated", StringComparison.Ordinal));
    }

    [Fact]
    public void ChecksThatDoNotApplyAreSkipped() => Assert.Equal(
        ["powers", "separation", "attack", "gamma", "network"],
        DesignCheck.Run(Rigs.Scalar(0, new() { Kind = ControllerKind.None })).Where(f => f.Verdict == Verdict.Skipped).Select(f => f.Key));

    private static Finding Find(Formation formation, string key) =>
        Rigs.Check(formation with { Positions = formation.States == 4 ? [0, 1] : [] }, key);

    private static Finding Passes(Formation formation, string key)
    {
        Finding finding = Find(formation, key);
        Assert.True(finding.Verdict == Verdict.Passed, finding.Message);
        return finding;
    }

    private static Finding Warns(Formation formation, string key, string message, string advice)
    {
        Finding finding = Find(formation, key);
        Assert.True(finding.Verdict == Verdict.Warning, finding.Message);
        Assert.Contains(message, finding.Message, StringComparison.Ordinal);
        Assert.Contains(advice, finding.Advice, StringComparison.Ordinal);
        return finding;
    }
}
