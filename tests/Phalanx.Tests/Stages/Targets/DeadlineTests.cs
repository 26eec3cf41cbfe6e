using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Deadlines;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Targets;

public class DeadlineTests
{
    [Theory]
    [InlineData(0.5, 2, true)]
    [InlineData(2.5, 2, true)]
    [InlineData(1, 4, false)]
    public void ThePapersTeamSettlesByTheDeadlineAndNotLongBefore(double scale, double deadline, bool relays) =>
        Seeds.AssertShare(7, of: 10, seed =>
        {
            RunResult result = Simulator.Run(Paper(scale, deadline).With(options => options with { Relay = relays }) with { Seed = seed });
            Assert.True(result.HasMetDeadline);
            Assert.InRange(result.SettlingTime!.Value / deadline, 0.75, 0.95);
        });

    [Fact]
    public void ALongerDeadlineTakesLessInput() =>
        Assert.InRange(Simulator.Run(Paper(1, 6)).PeakInput, 0, 0.6 * Simulator.Run(Paper(1, 2)).PeakInput);

    [Fact]
    public void AnImpossibleDeadlineIsCalledSoAndTheRunDoesItsBest()
    {
        Formation formation = Paper(2.5, 0.5);
        Assert.Contains("impossible", DesignCheck.Run(formation).Single(finding => finding.Key == "deadline").Message);
        RunResult result = Simulator.Run(formation);
        Assert.False(result.HasMetDeadline);
        Assert.InRange(result.SettlingTime!.Value, 1.2, 2.2);
        Assert.Contains(result.Agents[0].Notes, note => note.Contains("did not allow the deadline"));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.8)]
    public void ADeadlineBeyondTheLimitsIsDeclaredEarlyWithATimeThatIsKept(double share) => Seeds.AssertShare(5, of: 5, seed =>
    {
        // At full thrust the mass needs 2√(9/4) = 3 s.
        double deadline = share * 3;
        Formation mass = CurvedPlants.Alone(x => [x[1], 0], [0, 1], [9, 0], limit: 4) with { Seed = seed };
        RunResult result = Simulator.Run(mass.With(options => options with { Deadline = deadline }));
        Lateness late = result.Lateness!.Value;
        Assert.InRange(late.DeclaredAt / deadline, 0, 0.5);
        Assert.InRange(late.EarliestTime, result.SettlingTime!.Value, 1.6 * 3);
    });

    [Theory]
    [InlineData(2)]
    [InlineData(20)]
    [InlineData(200)]
    public void AGenerousDeadlineIsMetWithoutASwingOrAWarning(double times) => Seeds.AssertShare(3, of: 3, seed =>
    {
        static (RunResult Result, double Peak) Run(Formation formation)
        {
            double peak = 0;
            return (Simulator.Run(formation, now => peak = Math.Max(peak, now.Error)), peak);
        }

        Formation swing = CurvedPlants.Alone(x => [x[1], -Math.Sin(x[0])], [0, 1], [2, 0], limit: 5) with { Seed = seed, Duration = 40 };
        (RunResult usual, double usualPeak) = Run(swing);
        double deadline = times * usual.SettlingTime!.Value;
        (RunResult timed, double peak) = Run(swing.With(options => options with { Deadline = deadline }));
        Assert.InRange(timed.SettlingTime!.Value, 0, deadline);
        Assert.InRange(peak, 0, 1.5 * usualPeak);
        Assert.Null(timed.Lateness);
    });

    [Theory]
    [InlineData(1, 0.3)]
    [InlineData(9, 20)]
    [InlineData(9, 1e-5)]
    public void TheEarliestTimeOfAMassIsTheBangBangOne(double distance, double guess)
    {
        Formation mass = CurvedPlants.Alone(x => [x[1], 0], [0, 1], [distance, 0], limit: 4) with { SettlingRadius = 1e-3 };
        Assert.Equal(1, DeadlineCheck.Earliest(new(mass, 1), guess, default).Time / (2 * Math.Sqrt(distance / 4)), 0.02);
    }

    [Theory]
    [InlineData(0.1, 1, "is impossible")]
    [InlineData(double.PositiveInfinity, 1, "may be too near")]
    [InlineData(double.PositiveInfinity, 5, "allow settling")]
    public void ALooseToleranceExcusesNoOtherState(double onVelocity, double deadline, string verdict)
    {
        // Bang-bang takes 3, and even without braking the mass needs over 2.
        Formation mass = CurvedPlants.Alone(x => [x[1], 0], [0, 1], [9, 0], limit: 4) with { Tolerance = [0.1, onVelocity], Duration = 9 };
        Assert.Contains(verdict, DeadlineCheck.Run(new(mass, 1), deadline, default).Message);
    }

    [Fact]
    public void TheEarliestTimeFollowsACurvedDrift()
    {
        // ẋ = -x² - 1 takes atan 3 from 3 to 0, where its linearisation at 0 would take 3.
        Formation curved = CurvedPlants.Alone(x => [-x[0] * x[0]], [1], [3], limit: 1) with { SettlingRadius = 1e-3 };
        Assert.Equal(Math.Atan(3), DeadlineCheck.Earliest(new(curved, 1), curved.Step, default).Time, 0.02);
    }

    [Theory]
    [InlineData("pendulum", 2.5)]
    [InlineData("van-der-pol", 5)]
    [InlineData("cubic", 0.8)]
    public void UnstableAndCurvedPlantsMeetADeadline(string name, double deadline) =>
        Assert.True(Simulator.Run(CurvedPlants.All[name].Formation.With(options => options with { Deadline = deadline })).HasMetDeadline);

    [Fact]
    public void APlanEndsInItsBallAndKeepsItsLimits()
    {
        IterativeLqr transfer = new(2, [1]);
        for (int iteration = 0; iteration < 100 && !transfer.IsConverged; iteration++)
        {
            Assert.True(transfer.Iterate(new Upright(), [new(-2, 3)], [0.1, 0], time: 6, radius: 1e-3));
        }

        // Over this time the free motion would grow by e¹⁹.
        Assert.True(transfer.IsConverged);
        Assert.InRange(double.Hypot(transfer.State(IterativeLqr.Knots)[0], transfer.State(IterativeLqr.Knots)[1]), 0, 1.5e-3);
        Assert.All(Enumerable.Range(0, IterativeLqr.Knots), knot => Assert.InRange(transfer.Input(knot)[0], -2, 3));
    }

    [Fact]
    public void ABaselineIsOnlyJudgedAndAShortRunIsNot()
    {
        Formation plain = Paper(1, 2).With(options => options with { Kind = ControllerKind.Riccati });
        RunResult judged = Simulator.Run(plain);
        Assert.False(judged.HasMetDeadline);
        Assert.Equal(Simulator.Run(plain.With(options => options with { Deadline = null })).Cost, judged.Cost);
        Assert.Null(Simulator.Run(plain with { Duration = 1 }).HasMetDeadline);
    }

    [Fact]
    public void PlanningAllocatesNothing() => Allocation.AssertNoneOnceWarm(Paper(1, 2) with { Duration = 2 });

    private static Formation Paper(double scale, double deadline) =>
        PaperExample.Create(scale).With(options => options with { Deadline = deadline }) with { Duration = 7 };

    private sealed class Upright : IErrorDynamics
    {
        public ReadOnlySpan<double> Extent => [1, 1];

        public void Rate(double time, ReadOnlySpan<double> error, ReadOnlySpan<double> input, Span<double> rate)
        {
            rate[0] = error[1];
            rate[1] = (10 * error[0]) + input[0];
        }
    }
}
