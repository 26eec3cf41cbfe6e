using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Simulation;

public class SimulatorTests
{
    private static readonly ControllerOptions Idle = new() { Kind = ControllerKind.None };

    [Fact]
    public void TheMetricsOfAnExponentialDecayMatchTheirClosedForms()
    {
        RunResult result = Simulator.Run(KnownAnswers.Single(FunctionPlant.Linear([[-1]], [[1]]), [4], 1, 5, 0.001, Idle));
        Assert.Equal(Math.Log(4 / 0.5), result.SettlingTime!.Value, 0.001);
        Assert.Equal(4 * Math.Exp(-3), result.SteadyError!.Value, 1e-9);
        Assert.Equal(8 * (1 - Math.Exp(-10)), result.Cost, 1e-5);
    }

    [Fact]
    public void CommandsAreHeldThroughAStep()
    {
        // Held, ẋ = -5x gives x₊ = x/2 at a period of 0.1, where the continuous loop gives 0.61x.
        Formation formation = KnownAnswers.Single(
            FunctionPlant.Linear([[0]], [[1]]), [1], 1e9, 1, 0.1, new() { Kind = ControllerKind.Linear, Gain = [[5]] });
        Simulator.Run(formation, now => Assert.Equal(Math.Pow(0.5, now.Step), now.Followers[0].State[0], 1e-12));
    }

    [Fact]
    public void AnAttackIsOnForWholeStepsAndIsAddedAfterTheLimit()
    {
        double end = 0;
        Formation formation = KnownAnswers.Single(FunctionPlant.Linear([[0]], [[1]]), [0], 1, 1, 0.1, Idle);
        Simulator.Run(
            formation with { Attacks = [new ActuatorAttack((_, t, _, _, signal) => signal[0] = 100 * t) { Start = 0.3, End = 0.65 }] },
            now => end = now.Followers[0].State[0]);
        Assert.Equal(50 * ((0.7 * 0.7) - (0.3 * 0.3)), end, 1e-10);
    }

    [Fact]
    public void AMovingOffsetIsTracked()
    {
        Formation formation = KnownAnswers.Single(
            FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), [0, 0], 10, 20, 0.01, new() { Cost = new() { Q = 10 } });
        Follower circling =
            formation.Followers[0] with { MovingOffset = (t, offset) => (offset[0], offset[1]) = (Math.Cos(t), -Math.Sin(t)) };
        Assert.InRange(Simulator.Run(formation with { Followers = [circling] }).SteadyError!.Value, 0, 0.03);
    }

    [Fact]
    public void TheThreadCountChangesNoBit()
    {
        const int count = Footprint.SmallestTeam;
        Formation team = PaperExample.Create() with
        {
            Duration = 0.8,
            Followers = [.. Enumerable.Range(0, count).Select(k =>
                new Follower(new PaperExample.Vehicle(k % 4), [Math.Sin(k), Math.Cos(k), 0, 0], [40, 40]))],
            Graph = Graph.FromShape(GraphShape.Grid, [.. Enumerable.Range(0, count).Select(k => k % 7 == 0 ? 1.0 : 0)]),
            MeasurementNoise = [1e-4, 1e-4, 1e-4, 1e-4],
            Attacks = [new DropoutAttack(0.1)],
        };
        RunResult one = Simulator.Run(team, threads: 1, null, default), three = Simulator.Run(team, threads: 3, null, default);
        Assert.Equal(one.Cost, three.Cost);
        Assert.Equal(one.Agents.Select(agent => agent.Weights), three.Agents.Select(agent => agent.Weights));
        Assert.NotEqual(one.Cost, Simulator.Run(team with { Seed = 1 }).Cost);
    }

    [Theory]
    [InlineData(1, 0.02)]
    [InlineData(2, 0)]
    public void ALargeTeamCommandsWhatControllersOnTheirOwnWouldAlsoAfterARest(int threads, double delay)
    {
        Formation team = PaperExample.Create() with
        {
            Duration = 6,
            Actuator = new() { Delay = [delay] },
            Followers = [.. Enumerable.Range(0, 64).Select(k =>
                new Follower(new PaperExample.Vehicle(k % 4), [3 * Math.Sin(k), 3 * Math.Cos(k), 0, 0], [40, 40])
                {
                    MovingOffset = (time, offset) => offset[0] = time > 5 ? 2 * Math.Sin(3 * k) : 0,
                })],
            Graph = Graph.FromShape(GraphShape.Grid, [.. Enumerable.Range(0, 64).Select(k => k % 7 == 0 ? 1.0 : 0)]),
        };
        World world = new(team, threads);
        LocalTeam sharing = new(world);
        AgentController[] alone = [.. world.Followers.Select(body => team.CreateController(body.Id))];
        Briefing[] briefings = [.. alone.Select((controller, k) => new Briefing(team.Followers[k], controller.Setup))];
        LeaderBeacon beacon = new(team.States, team.Inputs, team.Step);
        int[] fitsAtRest = [];
        for (; world.Step < team.Steps; world.Advance())
        {
            sharing.Command();
            fitsAtRest = world.Time < 5 ? [.. alone.Select(controller => controller.Design.Model.Version)] : fitsAtRest;
            AgentMessage[] sent =
            [
                beacon.Announce(world.Step, world.Leader),
                .. world.Followers.Select((body, k) =>
                    alone[k].Observe(briefings[k].Measurement(world.Step, world.Time, body.State, body.Offset, alone[k].Estimate))),
            ];
            Assert.All(world.Followers, (body, k) =>
                Assert.Equal(alone[k].Step([.. world.Graph.HeardBy(body.Id).Select(link => sent[link.From])]), body.Command));
        }

        Assert.Contains(alone, one =>
            one.Report() is { Accepted: > 0, MeasuredWindows: > 0 } report && report.Model.Delay > 0 == delay > 0);
        Assert.True(alone.Zip(fitsAtRest).Count(one => one.First.Design.Model.Version > one.Second) > 32);
    }

    [Fact]
    public void AFailureOnAnyThreadReachesTheCaller()
    {
        Workers workers = new(followers: 200, threads: 4);
        int[] visits = new int[200];
        workers.ForEach(index => visits[index]++);
        Assert.All(visits, count => Assert.Equal(1, count));
        Assert.Throws<DivideByZeroException>(() => workers.ForEach(index => visits[index] /= 199 - index));
    }

    [Fact]
    public void ARunawayNamesTheAgentTheTimeAndTheCause()
    {
        Formation formation = KnownAnswers.Single(FunctionPlant.Linear([[-1]], [[1]]), [1], 1, 30, 0.01, new());
        RunResult result =
            Simulator.Run(formation with { Followers = [formation.Followers[0], new(FunctionPlant.Linear([[2]], [[1]]), [5], [1])] });
        Assert.Equal((RunStatus.Diverged, 2), (result.Status, result.Failure!.Agent));
        Assert.Equal(7, result.Failure.Time, 0.2);
        Assert.Matches(@"^Follower 2 diverged at t = \d\.\d+: .*input limit", result.Failure.Message);
    }

    [Fact]
    public void AnUndefinedDriftIsToldFromARunaway()
    {
        RunResult result =
            Simulator.Run(KnownAnswers.Single(new FunctionPlant(1, 1, x => [-1 - Math.Sqrt(x[0])], _ => [1]), [1], 1, 5, 0.01, Idle));
        Assert.Contains("followers.drift is undefined", result.Failure!.Message);
    }

    [Fact]
    public void AFollowerOutOfReachIsRefused() => Assert.Contains(
        "follower 2",
        Assert.Throws<SettingException>(() =>
            Simulator.Run(PaperExample.Create() with { Graph = new([[new(0)], [new(3)], [new(2)], [new(0)]]) })).Message);
}
