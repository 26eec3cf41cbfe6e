using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Targets;

namespace Phalanx.Tests.Stages.Targets;

public class TargetStageTests
{
    private readonly Design _design = Cart.Design();
    private readonly Belief _belief = new(Cart.Setup);

    [Fact]
    public void TheObserverCancelsAQuarterOfWhatIsLeftInEachStep()
    {
        Target target = Target.For(Cart.Setup, new(), _design, saved: null);
        for (int step = 1; step <= 10; step++)
        {
            Assert.Equal(-2 * (1 - Math.Pow(0.75, step)), Solve(target, step, push: 2).Center[0], 1e-7);
        }
    }

    [Fact]
    public void OneStepOfAWildModelIsSoonForgotten()
    {
        Target target = Target.For(Cart.Setup, new(), _design, saved: null);
        for (int step = 1; step <= 100; step++)
        {
            Solve(target, step, push: 2, modelDrift: step == 10 ? 1e200 : 0);
        }

        Assert.Equal(-2, Solve(target, 101, push: 2).Center[0], 1e-6);
    }

    [Fact]
    public void NothingIsHeldAgainstAMachineThatIsOff()
    {
        Target target = Target.For(Cart.Setup, new(), _design, saved: null);
        Assert.NotEqual(0, Solve(target, 1, push: 2).Center[0]);
        _design.Confidence = Confidence.None;
        Assert.Equal(0, Solve(target, 2, push: 2).Center[0]);
    }

    [Fact]
    public void ThePredictedErrorIsThatAfterTheCommandsOnTheirWay()
    {
        // A command of 3 will act for 0.1 s more, from x = 1 and v = 2.
        _design.Model.Latencies[0] = new(Delay: 0.1);
        _belief.Actuator.Set(_design.Model.Latencies);
        for (int step = 0; step < 20; step++)
        {
            _belief.Actuator.Next([3], new double[1]);
        }

        Target target = Target.For(Cart.Setup, new() { Defense = new() { Compensate = false } }, _design, saved: null);
        Vec error = target.Solve(Cart.Error(1, 2), _belief.At(0, 1, 2), Health.Sound, _design).Error;
        Assert.Equal(1 + (2 * 0.1) + (3 * 0.1 * 0.1 / 2), error[0], 1e-9);
        Assert.Equal(2 + (3 * 0.1), error[1], 1e-9);
    }

    private Reference Solve(Target target, long step, double push, double modelDrift = 0)
    {
        TeamError team = Cart.Error(0, 0);
        team.GuideDrift.Set([0, push]);
        _belief.At(step, 0, 0, push: push).Filtered.ModelDrift.Set([0, modelDrift]);
        return target.Solve(team, _belief, Health.Sound, _design);
    }
}
