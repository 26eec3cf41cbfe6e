using MathNet.Numerics.LinearAlgebra;
using Phalanx.Analysis;
using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>The examples of the field's standard problems, against their closed forms.</summary>
public class StandardProblemTests
{
    public static TheoryData<string> All { get; } =
        ["event-triggered", "denial-of-service", "switching-graph", "containment", "consensus", "headway", "power-grid", "mixed-team"];

    internal static Formation Load(string example, params string[] sets) => ScenarioSource.FromExample(example).With(sets).Load().Formation;

    /// <summary>The result, and the last snapshot.</summary>
    internal static (RunResult Result, Snapshot End) Run(Formation formation, Action<Snapshot> observe = null)
    {
        Snapshot end = null;
        return (Simulator.Run(formation, now => (observe ?? (_ => { }))(end = now)), end);
    }

    [Fact]
    public void IntegratorsOnAGraphThatIsNeverConnectedReachTheirAverage()
    {
        Formation formation = Load("switching-graph");
        (RunResult result, Snapshot end) = Run(formation, now =>
        {
            Assert.NotEmpty(formation.Graph.Where((id, link) => formation.Graph.WeightAt(id, link, now.Time) > 0).Unreachable());
            Assert.InRange(now.Followers.Count(one => Math.Abs(one.Command[0]) > 0), 0, 2);
        });
        Assert.All(end.Followers, one => Assert.Equal(1.5, one.State[0], 1e-6));
        Assert.Equal(RunStatus.Settled, result.Status);
    }

    [Fact]
    public void ATeamWhoseLinksAreDownIsNotSettled()
    {
        Formation formation = Load("switching-graph", "parameters.turn=if(t < 2, floor(2*t), 9)");
        Assert.Equal(RunStatus.Unsettled, Simulator.Run(formation).Status);
        Assert.Contains("leave out followers 2, 3 and 4", DesignCheck.Run(formation).Single(one => one.Verdict == Verdict.Warning).Message);
    }

    [Fact]
    public void ContainedFollowersEndAtTheMixturesOfTheLaplacian()
    {
        Formation formation = Load("containment", "time.duration=60", "graph.edges=[[1,4,2], [2,5], [3,6,0.5], [4,5], [5,6,3], [6,4]]");
        Matrix<double> followers = CreateMatrix.DenseOfArray(new[,] { { 3.0, 0, -1 }, { -1, 2, 0 }, { 0, -3, 3.5 } });
        Matrix<double> mixtures = followers.Solve(CreateMatrix.DenseOfDiagonalArray([2, 1, 0.5]));
        (RunResult result, Snapshot end) = Run(formation);
        foreach (int j in new[] { 0, 1 })
        {
            Vector<double> leaders =
                CreateVector.Dense(3, k => formation.Followers[k].Initial[j] + (60 * formation.Followers[k].Initial[j + 2]));
            Assert.Equal(mixtures * leaders, end.Followers.Skip(3).Select(one => one.State[j]), (a, b) => Math.Abs(a - b) < 1e-6);
            Assert.Equal(leaders.Average(), end.Leader[j], 1e-9);
        }

        Assert.InRange(result.PositionError.Value, 0, 1e-5);
        Assert.Equal([0, 0, 0], result.Costs.Take(3));
    }

    [Fact]
    public void CartsWithoutALeaderMeetAtTheirAverageSpeed() =>
        Assert.All(Run(Load("consensus")).End.Followers, one => Assert.Equal(0.6, one.State[1], 1e-6));

    [Fact]
    public void TriggeredIntegratorsKeepTheirAverageAndSendLittle()
    {
        (RunResult result, Snapshot end) = Run(Load("event-triggered"));
        Assert.Equal(1.4, end.Followers.Average(one => one.State[0]), 1e-12);
        Assert.All(end.Followers, one => Assert.Equal(1.4, one.State[0], 0.01));
        Assert.InRange(result.MessagesSent, 0.001, 0.05);
    }

    [Theory]
    [InlineData("t - sent_t - 0.095", 0.1)]
    [InlineData("clock - sent_t - 0.195", 0.05)]
    [InlineData("-1", 0)]
    public void ATriggerSeesTheLastMessagesTimeAndTheMemory(string trigger, double share) => Assert.Equal(
        share,
        Simulator.Run(Load("event-triggered", $"controller.trigger={trigger}", "controller.memory={clock=[0, 1]}")).MessagesSent,
        1e-3);

    [Theory]
    [InlineData(0.3, 1)]
    [InlineData(1.2, 0.7)]
    public void TwoOscillatorsLockAtTheArcsineOfTheirDetuning(double detuning, double weight)
    {
        Formation formation = ScenarioSource.FromText(FormattableString.Invariant($$"""
            format = 1
            time = { duration = 80, step = 0.05 }
            model = { states = ["theta"], inputs = ["u"] }
            parameters = { omega = [{{1 + detuning}}, 1], pull = "sum_j(sin(theta_j - theta))" }
            followers = { count = 2, drift = ["omega + pull"], input_matrix = [[1]], input_limit = 1 }
            coupling = { edges = [[1, 2, {{weight}}], [2, 1, {{weight}}]] }
            controller = { kind = "none" }
            """)).Load().Formation;
        Snapshot end = Run(formation).End;
        Assert.Equal(Math.Asin(detuning / (2 * weight)), end.Followers[0].State[0] - end.Followers[1].State[0], 1e-9);
    }

    [Fact]
    public void TheGridLocksAloneAndSharesItsLoadUnderControl()
    {
        Snapshot alone = Run(Load("power-grid", "controller.kind=none", "time.duration=150")).End;
        Assert.Equal(Math.Asin(0.3), alone.Followers[0].State[0] - alone.Followers[1].State[0], 1e-6);
        Assert.Equal([-0.6, 0.6, -0.6, 0.6], Run(Load("power-grid")).End.Followers.Select(one => Math.Round(one.Command[0], 4)));
    }

    // Without the jam, x = e^(at); a held command multiplies a mode by e^(ah) - kλ(e^(ah) - 1)/a in a step.
    [Theory]
    [InlineData(0.5, 6)]
    [InlineData(1, 20)]
    public void DenialOfServiceTurnsUnstableAtTheDutyOfTheMonodromyMatrix(double a, double k)
    {
        const double Step = 0.005;
        double free = Math.Exp(a * Step), held = free - (k * (2 - (2 * Math.Cos(Math.PI / 7))) * (free - 1) / a);
        double critical = Math.Log(held) / (Math.Log(held) - Math.Log(free));
        double Growth(double duty)
        {
            double halfway = 0;
            string parameters = FormattableString.Invariant($"parameters={{a={a}, k={k}, duty={duty}}}");
            Snapshot end = Run(Load("denial-of-service", parameters, "followers.input_limit=1e6"), now =>
                halfway = now.Time == 20 ? now.Error : halfway).End;
            return end.Error / halfway;
        }

        Assert.InRange(Growth(0.99 * critical), 0, 0.99);
        Assert.InRange(Growth(1.01 * critical), 1.01, 100);
    }

    // The law's spacing errors pass through Γ(s) = (s + λ)/(hτs³ + hs² + (1 + λh)s + λ), which exceeds 1, if at all, about
    // ω² = (2τ(1 + λh) - h)/(2hτ²).
    [Theory]
    [InlineData(0.6)]
    [InlineData(0.85)]
    [InlineData(1.5)]
    public void APlatoonAmplifiesErrorsWhenItsHeadwayIsUnderTwiceItsLag(double headway)
    {
        string[] sets = [FormattableString.Invariant($"parameters.h={headway}"), "time.step=0.002"];
        double frequency = Math.Sqrt((1 - (0.6 * headway)) / (0.5 * headway));
        System.Numerics.Complex s = new(0, frequency);
        string leader = FormattableString.Invariant($"leader.drift=['v', '0.2*cos({frequency}*t)']");
        double gain = ((s + 0.4) / ((headway * s * s * ((0.5 * s) + 1)) + ((1 + (0.4 * headway)) * s) + 0.4)).Magnitude;
        string[] pair = ["time.duration=400", "followers.count=2", "graph.edges=[[0,1],[1,2]]"];
        double steady = Simulator.Run(Load("headway", [.. sets, leader, .. pair])).Amplification.Value;
        Assert.Equal(gain * gain, steady, 0.03 * gain * gain);
        Assert.Equal(headway < 1, steady > 1);
    }

    [Theory]
    [InlineData("parameters.h=0.5", true)]
    [InlineData("parameters.h=1.5", false)]
    public void TheHeadwayExampleAmplifiesAsItsHeaderSays(string headway, bool amplifies) =>
        Assert.Equal(amplifies, Simulator.Run(Load("headway", headway)).Amplification > 1);

    [Theory]
    [InlineData("graph.edges=[[0,1], [1,2], [2,3], [3,4], [4,5], [5,6]]")]
    [InlineData("graph={kind='chain', pinning='i == 1'}")]
    public void AHeadwayWidensEveryGapAndTheSlotsWithIt(string graph)
    {
        (RunResult result, Snapshot end) =
            Run(Load("headway", graph, "followers.initial=['-40*i', 18]", "time.duration=900", "time.step=0.05"));
        Assert.All(end.Followers, one => Assert.Equal(-one.Id * (8 + (1.5 * 20)), one.State[0] - end.Leader[0], 1e-3));
        Assert.InRange(result.PositionError.Value, 0, 0.01);
    }

    [Fact]
    public void APushHoldsItsCartOffByThePushOverTheGain()
    {
        List<double> errors = [];
        Run(Load("mixed-team"), now => errors.AddRange(now.Time > 15 ? [now.Followers[1].Chi[0]] : []));
        Assert.Equal(0.02, errors.Average(), 1e-3);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void IrlSettlesEachExample(string example) => Seeds.AssertShare(9, of: 10, seed =>
        Assert.Equal(RunStatus.Settled, Simulator.Run(Load(example, "controller.kind=irl", $"seed={seed}")).Status));

    [Fact]
    public void IrlWithATriggerSendsAFifthOfTheMessagesAtTheSameCost() => Seeds.AssertShare(5, of: 5, seed =>
    {
        const string Trigger = "controller.trigger=hypot(px - sent_px, py - sent_py, vx - sent_vx, vy - sent_vy) - 0.2";
        RunResult always = Simulator.Run(Load("paper", $"seed={seed}")), triggered = Simulator.Run(Load("paper", $"seed={seed}", Trigger));
        Assert.Equal((RunStatus.Settled, 1), (triggered.Status, always.MessagesSent));
        Assert.InRange(triggered.MessagesSent, 0, 0.2);
        Assert.InRange(triggered.Cost / always.Cost, 0.9, 1.1);
    });

    [Theory]
    [InlineData("event-triggered", "leaders")]
    [InlineData("denial-of-service", "loses some")]
    [InlineData("containment", "leaders")]
    [InlineData("headway", "headway")]
    [InlineData("power-grid", "coupled")]
    [InlineData("paper", "trigger", "controller.trigger=1")]
    [InlineData("paper", "vary in time", "graph.pinning=['1 + 0.1*sin(t)', 0, 0, 1]")]
    [InlineData("paper", "each late in their own way", "actuator.lag=0.001*i", "attack=[]")]
    public void TheNetworkIsNotCertifiedWhereItsAssumptionsFail(string example, string why, params string[] sets)
    {
        Certificate network = NetworkCertificate.Of(Load(example, ["controller.kind=riccati", .. sets]));
        Assert.Equal(Standing.NotCertified, network.Standing);
        Assert.Contains(why, network.Reason);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void CheckHasNoWarningForAnExample(string example) =>
        Assert.DoesNotContain(DesignCheck.Run(Load(example, "controller.kind=irl")), one =>
            one.Verdict == Verdict.Warning && one.Key != "separation");

    [Fact]
    public void SavedControllersOfAContainedTeamRunFrozen()
    {
        Formation formation = Load("containment", "controller.kind=irl");
        IReadOnlyList<SavedController> saved = Simulator.Run(formation).Controllers;
        ControllerFile file = ControllerFile.Parse(new ControllerFile(["x", "y", "vx", "vy"], ["ax", "ay"], saved).ToJsonString());
        Formation frozen = formation with { Followers = [.. formation.Followers.Select((one, k) => one with { Saved = file.For(k + 1) })] };
        Assert.Equal(RunStatus.Settled, Simulator.Run(frozen).Status);
    }
}
