using System.Text.Json;
using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Control;

public class SavedControllerTests
{
    /// <summary>For ẋ = u, the best gain is √(Q/R) = 5.</summary>
    private static readonly Formation Integrator =
        KnownAnswers.Single(FunctionPlant.Linear([[0]], [[1]]), [1], 1000, 4, 0.002, new() { Cost = new() { Q = 25, R = 1 } });

    [Fact]
    public void ResumeKeepsTheSavedCostThroughJson()
    {
        AgentSetup setup = new() { States = 1, InputLimit = [1000], Period = 0.002 };
        string json = JsonSerializer.Serialize(Simulator.Run(Integrator).Controllers[0]);
        AgentController controller = AgentController.Resume(setup, JsonSerializer.Deserialize<SavedController>(json)!);
        LeaderBeacon leader = new(states: 1, inputs: 1, setup.Period);
        double x = 1;
        for (long step = 0; step < 2000; step++)
        {
            controller.Observe(new Measurement(step, [x], inputMatrix: [1]));
            x += setup.Period * controller.Step(leader.Announce(step, [0]))[0];
        }

        Assert.Equal(5, controller.Report().Gain[0][0], 0.1);
    }

    [Fact]
    public void EveryKindOfWeightSurvivesJson()
    {
        SavedController saved = Simulator.Run(Integrator).Controllers[0] with
        {
            Cost = new() { Q = Weight.Full([2, 1], [1, 3]), NeighborR = Weight.Diagonal(4, 5), T = 6, Gamma = 7 },
        };
        var cost = JsonSerializer.Deserialize<SavedController>(JsonSerializer.Serialize(saved))!.Cost!;
        Assert.Equal([2, 1, 1, 3], cost.Q.ToSemidefinite(2, "Q"));
        Assert.Equal([4, 5], cost.NeighborR!.ToDiagonal(2, "R"));
        Assert.Equal((6, 7), ((double)cost.T.Given, cost.Gamma));
        string withCode = JsonSerializer.Serialize(saved with { Cost = new() { StateCost = _ => 1 } });
        Assert.Null(JsonSerializer.Deserialize<SavedController>(withCode)!.Cost);
    }

    [Fact]
    public void AnotherCouplingKeepsTheLoopGainAndSaysSo()
    {
        Formation frozen = Integrator with
        {
            Duration = 0.3,
            Followers = [Integrator.Followers[0] with { Saved = Simulator.Run(Integrator).Controllers[0] }],
        };
        double before = 0, after = 0;
        Simulator.Run(frozen, now => before = now.Followers[0].State[0]);
        RunResult tripled =
            Simulator.Run(frozen with { Graph = Graph.FromShape(GraphShape.Chain, [3]) }, now => after = now.Followers[0].State[0]);
        Assert.Equal(Math.Exp(-1.5), before, 0.01);
        Assert.Equal(before, after, 1e-6);
        Assert.Contains(tripled.Agents[0].Notes, note => note.Contains("rescaled"));
    }

    [Fact]
    public void AStateThatIsLeftOutIsSavedAsSuch()
    {
        FunctionPlant lookAhead =
            new(3, 2, _ => [0, 0, 0], x => [Math.Cos(x[2]), -0.2 * Math.Sin(x[2]), Math.Sin(x[2]), 0.2 * Math.Cos(x[2]), 0, 1]);
        ControllerOptions options = new() { Cost = new() { Q = Weight.Diagonal(1, 1, 0) } };
        Assert.Equal([2], Simulator.Run(KnownAnswers.Single(lookAhead, [1, -1, 0.3], 10, 5, 0.02, options)).Controllers[0].LeftOut);
    }
}
