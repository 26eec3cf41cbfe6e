using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Simulation;
using Phalanx.Stages.Monitoring;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Monitoring;

public class AlarmTests
{
    private static readonly Formation Paper = PaperExample.Create(attackSize: 0) with { Duration = 10 };

    [Fact]
    public void AnAlarmEndsSoonAfterItsCause()
    {
        Alarm alarm = Assert.Single(Watch(step => step is >= 300 and < 400 ? 2 : 0));
        Assert.Equal((AlarmKind.Actuator, 0, 3), (alarm.Kind, alarm.Channel, alarm.Start));
        Assert.InRange(alarm.End.Value, 4, 4.4);
    }

    [Fact]
    public void ALastingStepIsReportedOnceAndASmallerOneAfterItIsNoticed()
    {
        IReadOnlyList<Alarm> alarms = Watch(step => step < 300 ? 0 : step < 560 ? 2 : 2.02);
        Assert.Equal([3, 5.6], alarms.Select(alarm => Math.Round(alarm.Start, 6)));
        Assert.All(alarms, alarm => Assert.InRange(alarm.End.Value - alarm.Start, 2, 2.3));
    }

    [Theory]
    [InlineData(20)]
    [InlineData(100)]
    [InlineData(600)]
    public void AWaveKeepsItsAlarmOnThroughItsZeros(int period) =>
        Assert.Null(Assert.Single(Watch(step => step < 300 ? 0 : 2 * Math.Cos(Math.Tau * (step - 300) / period))).End);

    [Fact]
    public void AnAttackOnOneInputNamesThatInput()
    {
        Alarm alarm = Only(new ActuatorAttack((_, _, _, _, signal) => signal[1] = 5) { Start = 8, End = 9, Targets = [2] });
        Assert.Equal((AlarmKind.Actuator, 1), (alarm.Kind, alarm.Channel));
        Assert.InRange(alarm.End.Value, 9, 9.5);
    }

    [Fact]
    public void AJumpOfOneSensorNamesThatState() => Assert.Equal(
        new(AlarmKind.Sensor, 1, 8, 9),
        Only(new SensorAttack((_, _, _, _, signal) => signal[1] = 2) { Start = 8, End = 9, Targets = [2] }));

    [Theory]
    [InlineData(90, 0)]
    [InlineData(150, 1)]
    public void ANoisySensorThatFreezesForLongIsNamed(int steps, int alarms)
    {
        AgentController controller = new(Cart.Setup);
        SeededRandom random = new(0, "noise");
        double[] reading = [0, 0];
        for (int step = 0; step < 600; step++)
        {
            reading[0] = step >= 300 && step < 300 + steps ? reading[0] : 1e-3 * random.Normal();
            reading[1] = 1e-3 * random.Normal();
            controller.Observe(new(step, reading, Cart.G) { AppliedInput = [0] });
        }

        Assert.Equal(Enumerable.Repeat(new Alarm(AlarmKind.Sensor, 0, 4, 4.5), alarms), controller.Alarms);
        Assert.False(controller.IsAlarmed);
    }

    [Fact]
    public void ALieOnALinkNamesTheSender()
    {
        Alarm alarm = Only(new LinkAttack((_, _, _, _, signal) => signal[0] = 2) { Start = 8, End = 9, Targets = [2], From = [3] });
        Assert.Equal((AlarmKind.Link, 3, 8), (alarm.Kind, alarm.Channel, alarm.Start));
        Assert.InRange(alarm.End.Value, 9, 9.5);
    }

    [Fact]
    public void AFullLogKeepsTheFirstAlarmThoseThatAreOnAndTheLatest()
    {
        AlarmLog log = new(AlarmKind.Sensor, channels: 2);
        for (int time = 0; time < 100; time++)
        {
            log.Set(0, isOn: time % 2 == 0, time);
            log.Set(1, isOn: time >= 3, time);
        }

        Assert.Equal([0, 3, 84, 86, 88, 90, 92, 94, 96, 98], log.All.Select(alarm => alarm.Start));
        Assert.Equal([3], log.All.Where(alarm => alarm.End is null).Select(alarm => alarm.Start));
    }

    private static Alarm Only(Attack attack)
    {
        RunResult result = Simulator.Run(Paper with { Attacks = [attack] });
        Assert.Equal([0, 1, 0, 0], result.Agents.Select(agent => agent.Alarms.Count));
        return result.Agents[1].Alarms[0];
    }

    private static IReadOnlyList<Alarm> Watch(Func<int, double> push)
    {
        (ActuatorMonitor monitor, Design design, Belief belief) = (new(Cart.Setup), Cart.Design(), new(Cart.Setup));
        for (int step = 0; step < 2000; step++)
        {
            monitor.Test(belief.At(step, 0, 0, input: 1, push(step)), design);
        }

        return monitor.Alarms;
    }
}
