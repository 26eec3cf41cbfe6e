using Phalanx.Simulation;
using Phalanx.Stages.Network;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Network;

public class DeadReckoningTests
{
    private const double Step = 0.01, Silent = 15, Timeout = 25 * Step;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AnOscillatorStaysInStepWithASilentLeader(bool relays)
    {
        Formation formation = Behind([2, 0], (x, _) => -x, FunctionPlant.Linear([[0, 1], [-1, 0]], [[0], [1]]), duration: Silent + 4);
        Assert.Equal(2 * Math.Cos(Silent + 4), LastPlace(formation.With(options => options with { Relay = relays })), 0.02);
    }

    [Fact]
    public void AnUnstableModelMovesNoLeaderThatHasRested() => Assert.Equal(
        1, LastPlace(Behind([1, 0], (_, _) => 0, FunctionPlant.Linear([[0, 1], [9, 0]], [[0], [1]]), duration: Silent + 10)), 1e-3);

    [Fact]
    public void ACartKeepsPaceForALimitedTimeAndThenStops()
    {
        // Once the leader's place stands while its speed is still 0.2, the cart rests a little beyond it.
        Formation formation = Behind([0, 0.2], (_, _) => 0, FunctionPlant.Linear([[0, 1], [0, -0.5]], [[0], [1]]), duration: Silent + 4);
        double stop = 0.2 * (Silent + (DeadReckoning.MostTimeouts * Timeout));
        Assert.Equal(0.2 * (Silent + 4), LastPlace(formation), 1e-3);
        Assert.InRange(LastPlace(formation with { Duration = Silent + 40 }), stop, stop + 0.4);
    }

    [Fact]
    public void ALeaderThatTheModelCannotForetellIsSoonGivenUp()
    {
        // It falls silent at its greatest speed, 6, and never strays beyond 3. A straight line would lead 30 away.
        double phase = -2 * Silent;
        Formation formation = Behind(
            [3 * Math.Sin(phase), 6 * Math.Cos(phase)], (x, _) => -4 * x, FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), Silent + 20);
        Assert.InRange(LastPlace(formation), -15, 15);
    }

    [Fact]
    public void AFollowerThatHasGoneOnWithOthersIsNotSentBack()
    {
        // The carts have no drag, so without a leader they coast on together.
        Formation one = Behind([0, 1], (_, _) => 0, FunctionPlant.Linear([[0, 1], [0, 0]], [[0], [1]]), duration: 60);
        Formation two = one with
        {
            Followers = [one.Followers[0], one.Followers[0]],
            Graph = new([[new(2)], [new(0), new(1)]]),
            Attacks = [new DropoutAttack { Start = Silent, From = [0] }, new DropoutAttack { Start = 50 }],
        };
        Assert.InRange(LastPlace(two), 49, 52);
    }

    private static Formation Behind(double[] leader, Func<double, double, double> acceleration, Plant plant, double duration) =>
        KnownAnswers.Single(plant, [leader[0] + 0.5, leader[1]], 50, duration, Step, new() { Cost = new() { Q = 10 } }) with
        {
            Leader = new(leader, (_, x, rate) => (rate[0], rate[1]) = (x[1], acceleration(x[0], x[1]))),
            Attacks = [new DropoutAttack { Start = Silent }],
        };

    private static double LastPlace(Formation formation)
    {
        double place = 0;
        Simulator.Run(formation, now => place = now.Followers[0].State[0]);
        return place;
    }
}
