using Phalanx.Models;
using Phalanx.Signals;
using Phalanx.Stages.Monitoring;

namespace Phalanx.Tests.Stages.Monitoring;

public class MonitorStageTests
{
    [Fact]
    public void AStepInTheResidualRaisesTheAlarmAtOnceAndIsMeasured()
    {
        List<Health> seen = Watch(new ActuatorMonitor(Cart.Setup), Cart.Design());
        Assert.Equal(300, seen.FindIndex(health => health.IsAlarmed));
        Assert.Equal(300, seen.FindIndex(health => !health.MayTeach));
        Assert.Equal(2, seen[^1].Attack.Span[0], 1e-6);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ARampThatSetsInRaisesTheAlarmUnlessTheModelItselfHasBent(bool isInModel)
    {
        const double rise = 0.01;
        ActuatorMonitor monitor = new(Cart.Setup);
        Design design = Cart.Design();
        Belief belief = new(Cart.Setup);
        bool hasAlarmed = false;
        for (int step = 0; step < 400; step++)
        {
            belief.At(step, 0, 0, input: 1, push: -rise * Math.Max(step - 300, 0));
            belief.Residual.DriftChange.Set([0, isInModel && step > 300 ? rise : 0]);
            hasAlarmed |= monitor.Test(belief, design).IsAlarmed;
        }

        Assert.Equal(!isInModel, hasAlarmed);
    }

    [Fact]
    public void WhileTheModelIsProbedForNoAlarmIsRaised()
    {
        Design design = Cart.Design();
        design.Phase = Phase.Probing;
        Assert.DoesNotContain(Watch(new ActuatorMonitor(Cart.Setup), design), health => health.IsAlarmed);
    }

    [Fact]
    public void AnAbsentMonitorLetsEveryStepTeach() => Assert.All(
        Watch(FaultMonitor.For(Cart.Setup, new() { Defense = new() { Detect = false } }), Cart.Design()),
        health => Assert.Equal((false, true, 0), (health.IsAlarmed, health.MayTeach, health.Attack.Span[0])));

    private static List<Health> Watch(FaultMonitor monitor, Design design)
    {
        Belief belief = new(Cart.Setup);
        return [.. Enumerable.Range(0, 400)
            .Select(step => monitor.Test(belief.At(step, 0, 0, input: 1, push: step < 300 ? 0 : 2), design))];
    }
}
