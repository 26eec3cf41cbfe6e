using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Laws;

public class CustomLawTests
{
    private delegate void Rule(int id, in LawView view, Span<double> command);

    [Fact]
    public void TheNeighboursErrorsAddUpToChiWhateverIsLost()
    {
        double oldest = 0;
        Formation formation = Under((int _, in LawView view, Span<double> command) =>
        {
            double sum = 0;
            foreach (NeighborView neighbor in view.Neighbors)
            {
                sum += neighbor.Weight * neighbor.Error[0];
                oldest = Math.Max(oldest, neighbor.Age);
            }

            Assert.Equal(view.Chi[0], sum, 1e-9);
            command[0] = -view.Chi[0] - view.Chi[2];
        });
        RunResult result = Simulator.Run(formation with { Attacks = [new DropoutAttack { Start = 1, End = 1.1, From = [1] }] });
        Assert.Null(result.Failure);
        Assert.Equal(0.1, oldest, 1e-9);
    }

    [Fact]
    public void AClassThatThrowsFailsTheRunWithTheTimeAndTheFollower()
    {
        InvalidOperationException thrown = new("Out of ideas.");
        RunFailure failure = Simulator.Run(Under((int id, in LawView view, Span<double> command) =>
            command[0] = id == 3 && view.Time >= 0.5 ? throw thrown : 0)).Failure;
        Assert.Equal("Follower 3 diverged at t = 0.5: its control law threw InvalidOperationException: Out of ideas.", failure.Message);
        Assert.Same(thrown, failure.Exception);
    }

    [Fact]
    public void AFactoryThatThrowsFailsTheRunAtItsStart()
    {
        RunFailure failure =
            Simulator.Run(PaperExample.Create().With(options => options with { Law = _ => throw new FormatException() })).Failure;
        Assert.Equal((1, 0.0, typeof(FormatException)), (failure.Agent, failure.Time, failure.Exception.GetType()));
    }

    [Fact]
    public void ALawTurnsOurDefencesOffUnlessTheyAreAskedFor()
    {
        Formation formation = Under((int _, in LawView view, Span<double> command) =>
            (command[0], command[1]) = ((-3 * view.Chi[0]) - (2 * view.Chi[2]), (-3 * view.Chi[1]) - (2 * view.Chi[3])));
        formation = formation with { Duration = 25 };
        RunResult plain = Simulator.Run(formation);
        RunResult helped = Simulator.Run(formation.With(options => options with { Defense = new() { Compensate = true, Detect = true } }));
        Assert.Equal((ControllerKind.Custom, 0, 4), (formation.Controller.Kind, plain.Alarms, helped.Alarms));
        Assert.InRange(helped.SteadyError.Value, 0, plain.SteadyError.Value / 5);
    }

    [Fact]
    public void WhatIsSavedOfALawDoesNotRunWithoutIt()
    {
        Formation formation = Under((int _, in LawView view, Span<double> command) => command[0] = -view.Chi[0]);
        SavedController saved = Simulator.Run(formation).Controllers[0];
        Assert.Equal("controller.law", Assert.Throws<SettingException>(() => AgentController.Frozen(formation.SetupOf(1), saved)).Key);
    }

    private static Formation Under(Rule rule) =>
        PaperExample.Create().With(options => options with { Law = setup => new Law(setup.Id, rule) }) with { Duration = 2 };

    private sealed class Law(int id, Rule rule) : IControlLaw
    {
        public void Act(in LawView view, Span<double> command) => rule(id, view, command);
    }
}
