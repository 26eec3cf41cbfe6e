using Phalanx.Control;
using Phalanx.Mqtt.Tests.Support;
using Xunit.Abstractions;

namespace Phalanx.Mqtt.Tests;

public sealed class MishapTests(ITestOutputHelper output)
{
    public static TheoryData<bool, bool> AppliedAndSprings =>
        new() { { true, true }, { true, false }, { false, true }, { false, false } };

    [Theory]
    [MemberData(nameof(AppliedAndSprings))]
    public void RobotsThatReportWithTheirMotorsOffDoNotRunAwayWhenSwitchedOn(bool sendsApplied, bool hasSprings)
    {
        List<(double Worst, double Final)> errors = [];
        for (int seed = 0; seed < 20; seed++)
        {
            Field field = new(seed)
            {
                Noise = 0.001,
                SendsApplied = sendsApplied,
                Path = time => (Math.Sin(0.3 * time), 0.3 * Math.Cos(0.3 * time)),
                Drift = (x, v) => hasSprings ? (-0.5 * (x + 3)) - (0.8 * v) : -0.4 * v * Math.Abs(v),
            };
            Array.ForEach(field.Robots, robot => robot.IsPowered = false);
            field.Run(40);
            Assert.Null(field.Agents[1].Capture());
            Assert.StartsWith("its commands", Assert.Single(field.StatusOf(1).Warnings));
            Array.ForEach([0, 1, 2], id => field.Reboot(id, 2));
            field.Run(12);
            Array.ForEach(field.Robots, robot => robot.IsPowered = true);
            errors.Add((field.Run(25), field.Run(5)));
        }

        output.WriteLine($"The largest error was {errors.Max(error => error.Worst):F2} m.");
        Assert.InRange(errors.Max(error => error.Worst), 0, 3);
        Assert.InRange(errors.Max(error => error.Final), 0, 0.1);
    }

    [Theory]
    [MemberData(nameof(AppliedAndSprings))]
    public void ACommandThatComesATenthOfAPeriodLateRaisesNoAlarm(bool sendsApplied, bool hasSprings)
    {
        List<(int Alarms, double Final)> runs = [];
        for (int seed = 0; seed < 6; seed++)
        {
            // The leader's leap makes the commands jump, which is when lateness shows.
            Field field = new(seed)
            {
                Noise = seed % 2 * 0.001,
                SendsApplied = sendsApplied,
                Latency = 1,
                Path = time => (time < 12 ? 0 : 1, 0),
                Drift = (x, v) => (hasSprings ? -0.5 * x : 0) - (0.8 * v),
            };
            field.Run(20);
            runs.Add((field.Robots.Sum(robot => robot.Orders.Count(order => order.IsAlarmed)), field.Run(5)));
        }

        Assert.Equal(0, runs.Sum(run => run.Alarms));
        Assert.InRange(runs.Max(run => run.Final), 0, 0.1);
    }

    [Fact]
    public void AnAttackIsStillSeenAtOnceWhenCommandsComeLate()
    {
        Field field = new() { SendsApplied = false, Latency = 1, Noise = 0.001 };
        field.Run(15);
        field.Robots[2].Push = 2;
        field.Run(3 * Field.Period);
        Assert.Equal([false, true], field.Robots[1..].Select(robot => robot.Orders.Any(order => order.IsAlarmed)));
        Assert.Equal(AlarmKind.Actuator, Assert.Single(field.Robots[2].Orders[^1].Alarms).Kind);
        field.Robots[2].Push = 0;
        field.Run(3);
        Assert.Empty(field.Robots[2].Orders[^1].Alarms);
    }
}
