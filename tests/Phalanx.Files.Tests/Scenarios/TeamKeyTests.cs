using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Graphs;
using Phalanx.Simulation;
using static Phalanx.Files.Tests.StandardProblemTests;

namespace Phalanx.Files.Tests.Scenarios;

/// <summary>The keys of triggers, schedules, leaders, couplings and mixed teams.</summary>
public class TeamKeyTests
{
    [Theory]
    [InlineData("switching-graph", "parameters.turn=floor(mod(2*t, 2))", "leaves follower 4 out, even over time")]
    [InlineData("switching-graph", "graph.edges=[[1, 2, 'sin(t)'], [2, 3], [3, 4]]", "for follower 2 at t = 3.15. It must be 0 or more")]
    [InlineData("switching-graph", "graph.edges=[[1, 2, 'x']]", "cannot use 'x', which depends on the state")]
    [InlineData("paper", "graph.pinning=t > 30", "followers 1, 2, 3 and 4 out of the leader's reach, even over time")]
    [InlineData("containment", "graph.edges=[[1, 4], [5, 6], [6, 5]]", "followers 5 and 6 out of every leader's reach")]
    [InlineData("containment", "graph.leaders=[1, 7]", "must be followers, 1 to 6")]
    [InlineData("containment", "graph.pinning=1", "remove the pinning")]
    [InlineData("containment", "leader.drift=[1, 0, 0, 0]", "remove the leader")]
    [InlineData("consensus", "followers.headway=1", "needs a leader")]
    [InlineData("headway", "followers.drift=['2*v', 0]", "needs a state that is the rate of x")]
    [InlineData("headway", "parameters.h=-1", "must be 0 or more")]
    [InlineData("headway", "controller.relay=true", "cannot be on with a headway")]
    [InlineData("power-grid", "followers.nominal_drift=[0, 'sum_j(phase_j)']", "Only followers.drift may")]
    [InlineData("power-grid", "controller.law=sum_j(phase_j)", "Only followers.drift may")]
    [InlineData("power-grid", "followers.drift=[0, 'sum_j(sum_j(1))']", "no such sum holds another")]
    [InlineData("power-grid", "followers.drift=[0, 'phase_j']", "only inside sum_j")]
    [InlineData("power-grid", "followers.drift=[0, 'sum_j(t_j)']", "neither a state nor a constant")]
    [InlineData("power-grid", "followers.drift=[0, 0]", "would have no effect")]
    [InlineData("consensus", "followers.drift=[0, 'sum_j(x_j)']", "no links to sum over")]
    [InlineData("mixed-team", "actuator.lag=0.03 - 0.01*i", "actuator.lag, for follower 4, must be a number, 0 or more")]
    [InlineData("mixed-team", "cost.R=3 - i", "cost.R, for follower 3,")]
    [InlineData("mixed-team", "follower.1.Q=[1, 2, 3]", "cost.Q, for follower 4,")]
    [InlineData("mixed-team", "noise.measurement=0.1*t", "changes with time")]
    [InlineData("mixed-team", "attack.start=i", "differs between followers")]
    [InlineData("mixed-team", "attack.end=uniform(1, 2)", "comes before attack.start")]
    [InlineData("denial-of-service", "attack.noise=1", "does not apply to kind")]
    [InlineData("event-triggered", "controller.trigger=u", "depends on the command")]
    [InlineData("event-triggered", "followers.drift=['sent_x']", "only controller.law")]
    public void AMistakeIsNamedOnce(string example, string set, string message) =>
        Assert.Contains(message, Assert.Single(Assert.Throws<InputException>(() => Load(example, set)).Errors).Message);

    [Theory]
    [MemberData(nameof(All), MemberType = typeof(StandardProblemTests))]
    public void TheFilledInScenarioRunsAlike(string example)
    {
        Scenario scenario = ScenarioSource.FromExample(example).With("time.duration=13").Load();
        Assert.Equal(Simulator.Run(scenario.Formation).Cost, Simulator.Run(Sample.Load(scenario.FilledIn()).Formation).Cost);
    }

    [Theory]
    [InlineData("event-triggered")]
    [InlineData("switching-graph")]
    [InlineData("headway")]
    public void WhatANetworkCannotDoIsRefusedThere(string example) => Assert.Contains(
        "does not work over MQTT", Assert.Throws<InputException>(ScenarioSource.FromExample(example).LoadWithoutPlant).Message);

    [Fact]
    public void EachFollowerOfAMixedTeamIsWhatItWouldBeAmongItsLike()
    {
        string[] shared = ["controller.kind=riccati", "time.duration=3"];
        RunResult mixed = Simulator.Run(Load("mixed-team", shared));
        string[] fourths = ["actuator.lag=0.04", "sensor.resolution=0.002", "noise.measurement=0.003", "cost={Q=[40, 10], R='0.1/3'}"];
        RunResult alike = Simulator.Run(Load("mixed-team", [.. shared, .. fourths, "follower=[]"]));
        Assert.Equal(alike.Costs[3], mixed.Costs[3]);
        Assert.NotEqual(alike.Costs[0], mixed.Costs[0]);
    }

    [Fact]
    public void ADrawnStartDiffersBySeedAndStaysInItsRange()
    {
        Attack[] drawn = [.. Enumerable.Range(0, 20).Select(seed =>
            Load("mixed-team", $"seed={seed}", "parameters.t0=uniform(2, 4)", "attack.start=t0", "attack.end=t0 + 1").Attacks[0])];
        Assert.Equal(20, drawn.DistinctBy(attack => attack.Start).Count());
        Assert.All(drawn, attack => Assert.Equal((true, attack.Start + 1), (attack.Start is > 2 and < 4, attack.End)));
    }

    [Theory]
    [InlineData("actuator")]
    [InlineData("sensor")]
    [InlineData("link")]
    public void ANoisyAttackIsWhiteWhileItsScheduleIsOn(string kind)
    {
        string attack = $"attack=[{{kind='{kind}', noise=0.5, when='t > 10', targets=[1]}}]";
        List<(double Time, double Noise)> seen = [];
        Run(Load("denial-of-service", attack, "graph.edges=[]", "graph.pinning=1", "controller.law=-chi_x"), now =>
            seen.Add((now.Time, now.Followers[0].Attack[0] + now.Followers[0].Command[0] + now.Followers[0].State[0])));
        double[] on = [.. seen.Where(each => each.Time > 10).Select(each => each.Noise)];
        Assert.All(seen.Where(each => each.Time <= 10), each => Assert.Equal(0, each.Noise, 1e-12));
        Assert.Equal(0.25, on.Average(noise => noise * noise), 0.02);
        Assert.Equal(0, on.Zip(on.Skip(1), (a, b) => a * b).Average(), 0.015);
    }

    // The leader runs at 1 and is last heard at t = 0.99; the follower stands at 0.
    [Theory]
    [InlineData("extrapolate", 1.1, -1.1)]
    [InlineData("hold", 1.1, -0.99)]
    [InlineData("hold", 4, -0.99)]
    [InlineData("zero", 1.1, 0)]
    public void ASilentLinkCountsAsItsRuleSays(string rule, double time, double chi)
    {
        Formation formation = Load(
            "denial-of-service", $"defense.on_silence={rule}", "attack.when=t >= 1", "leader.drift=[1]", "graph={edges=[], pinning=1}",
            "followers={input_matrix=[[0]], initial=[0]}", "controller.law=chi_x", "time.step=0.01");
        double? seen = null;
        Run(formation, now => seen = now.Time == time ? now.Followers[0].Command[0] : seen);
        Assert.Equal(chi, seen.Value, 1e-9);
    }

    [Fact]
    public void ASumSeesTheOthersConstantsTheLeaderAndAWeightThatVaries()
    {
        // ẋ₁ = Σ w·mass_j·j = 2t·3·2, and with the leader at t²/2, ẋ₂ = t²/2.
        string[] shared = ["controller.kind=none", "time.duration=1", "parameters.mass=[1, 3, 1]", "followers.initial=[0]"];
        Formation ofOther = Load("denial-of-service", [.. shared, "coupling.edges=[[2, 1, '2*t']]", "followers.drift=['sum_j(mass_j*j)']"]);
        Formation ofLeader =
            Load("denial-of-service", [.. shared, "coupling.pinning=i == 2", "followers.drift=['sum_j(x_j)']", "leader.drift=['t']"]);
        Assert.Equal(6, Run(ofOther).End.Followers[0].State[0], 1e-9);
        Assert.Equal(1.0 / 6, Run(ofLeader).End.Followers[1].State[0], 1e-9);
    }

    [Fact]
    public void ACouplingOfNoStrengthChangesNothingBehindAnActuator()
    {
        string[] shared = ["actuator={lag='0.02*i', delay=0.013}", "noise.process=1e-4", "time.duration=5"];
        Formation coupled = Load("power-grid", [.. shared, "parameters.line=1e-300"]);
        Assert.Equal(1, Simulator.Run(coupled).Cost / Simulator.Run(coupled with { Coupling = null }).Cost, 1e-4);
    }

    [Fact]
    public void ALargeTeamWithEverythingGivesTheSameOnAnyThreads()
    {
        RunResult On(int threads) => Simulator.Run(
            Load(
                "power-grid", "followers.count=70", "parameters={power='sin(i)', inertia=1}", "graph.pinning=mod(t + i, 2) < 1",
                "time.duration=2", "controller={kind='irl', trigger='abs(phase - sent_phase) - 0.01'}",
                "attack=[{noise=0.1, when='sin(9*t)'}]"),
            threads, observe: null, default);
        Assert.Equal(On(1).Costs, On(2).Costs);
    }

    [Fact]
    public void TheLibraryHasATwinOfEachKey()
    {
        Formation typed = Load(
            "event-triggered", "graph.edges=[[1,2,'1 + sin(t)'], [2,3], [3,4], [4,5], [5,1]]", "coupling.kind=chain", "time.duration=5",
            "followers.drift=['sum_j(0.25*(x_j - x))']", "controller={trigger='abs(x - sent_x) - 0.1', law=['-chi_x']}",
            "attack=[{noise=0.1, when='t > 2'}]", "actuator.lag=0.01*i");
        double peak = typed.Graph.HeardBy(2)[0].Weight;
        Formation built = new()
        {
            Duration = 5,
            Step = 0.01,
            Followers = [.. typed.Followers.Select((one, k) =>
                new Follower(new Integrator(), one.Initial, [20]) { Actuator = new() { Lag = [0.01 * (k + 1)] } })],
            Graph = new Graph([[new(5)], [new(1, peak)], [new(2)], [new(3)], [new(4)]]).WithLeaders()
                .WithSchedule((listener, _, time) => listener == 2 ? 1 + Math.Sin(time) : 1),
            Coupling = new(Graph.FromShape(GraphShape.Chain, new double[5]), (_, _, _, own, other, terms) =>
                terms[0] = 0.25 * (other[0] - own[0])),
            Controller = new() { Law = _ => new Rules(), Trigger = _ => new Rules(), Defense = new() { OnSilence = SilenceRule.Hold } },
            Attacks = [new ActuatorAttack((_, _, _, _, _) => { }) { Noise = 0.1, When = time => time > 2 }],
        };
        Assert.Equal(Simulator.Run(typed).Cost, Simulator.Run(built).Cost, 1e-9);
    }

    private sealed class Integrator() : Plant(1, 1)
    {
        public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift) => drift[0] = 0;

        public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) => matrix[0] = 1;
    }

    private sealed class Rules : IControlLaw, ITrigger
    {
        public void Act(in LawView view, Span<double> command) => command[0] = -view.Chi[0];

        public bool Fires(in LawView view) => Math.Abs(view.State[0] - view.Sent[0]) > 0.1;
    }
}
