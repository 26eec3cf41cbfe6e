using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Tests.Stages.Safety;

/// <summary>The stage as a caller's own loop meets it, on a point mass in the plane whose slot is the origin.</summary>
public class SafetyStageTests
{
    private const double Period = 0.02, Limit = 3;
    private static readonly double[] G = [0, 0, 0, 0, 1, 0, 0, 1];
    private static readonly AgentSetup Setup = new() { States = 4, Positions = [0, 1], InputLimit = [Limit, Limit], Period = Period };
    private static readonly ControllerOptions Linear = new()
    {
        Kind = ControllerKind.Linear,
        Gain = [[1, 0, 1.5, 0], [0, 1, 0, 1.5]],
        Safety = new() { Distance = 1, Range = 20 },
    };

    [Fact]
    public void TheChangeIsTheSmallestThatMeetsTheBarrier()
    {
        // At rest q̇ = τa, so the barrier is τa ≥ -h/τ with τ = 0.1. The margin is the least, 2% of the distance.
        double[] free = new Loop(Linear, [3, 2, 0, 0]).Step();
        Loop loop = new(Linear, [3, 2, 0, 0]);
        double[] safe = loop.Step(new NearbyBody(new(3 - 1.03, 2)));
        Assert.Equal(SafetyState.Intervening, loop.Controller.SafetyState);
        Assert.Equal(-(0.03 - 0.02) / 0.01, safe[0], 1e-9);
        Assert.Equal(free[1], safe[1], 1e-12);
    }

    [Fact]
    public void ABodyThatDoesNotGiveWayIsDodgedEvenAtTheSlot() => Seeds.AssertShare(10, of: 10, seed =>
    {
        // It comes nearly head-on, and may drive the follower ahead of it for 8 s.
        Loop loop = new(Linear with { Kind = ControllerKind.Irl, Gain = null }, [1, 1, 0, 0], seed);
        double least = Enumerable.Range(0, 1300).Min(step =>
        {
            NearbyBody body = new(new(-12 + (1.5 * Period * step), 0.1), new(1.5)) { Radius = 0.5 };
            loop.Step(body);
            return (Vec3.Of(loop.State.AsSpan(0, 2)) - body.Position).Length;
        });
        Assert.InRange(least, 1.5, 1.8);
        Assert.True(Dense.Norm(loop.State) < 0.05);

        // Had it been told of the commands that it wanted, not those that it gave, this would have looked like an attack.
        Assert.Null(loop.Controller.Report().AlarmTime);
    });

    [Fact]
    public void WithNoSafeCommandItBrakesFullyAndSaysSo()
    {
        Loop loop = new(Linear, [-20, 0, 5, 0]);
        double[] command = loop.Step(new NearbyBody(new(-17, 0)));
        Assert.Equal(SafetyState.Braking, loop.Controller.SafetyState);
        Assert.InRange(command[0], Math.BitIncrement(-Limit), -0.999 * Limit);
        Assert.Equal(0, loop.Controller.Report().NoSafeCommandTime);
        Assert.Contains(loop.Controller.Report().Notes, note => note.Contains("braked"));
    }

    [Fact]
    public void AFollowerThatHearsNobodyStillKeepsItsDistance()
    {
        Loop loop = new(Linear with { Safety = Linear.Safety with { Obstacles = [new([6, 0], 1)] } }, [0, 0, 2, 0]) { IsDeaf = true };
        for (int step = 0; step < 300; step++)
        {
            loop.Step();
        }

        Assert.InRange(loop.State[0], 3.9, 4);
    }

    [Fact]
    public void OfTooManyBodiesTheNearestCount()
    {
        Loop loop = new(Linear, [3, 0, 0, 0]);
        NearbyBody[] far = [.. Enumerable.Range(0, 100).Select(k => new NearbyBody(new(10, 0.1 * k)))];
        Assert.True(loop.Step([.. far, new NearbyBody(new(1.99)), .. far])[0] > 0);
    }

    [Fact]
    public void ItAllocatesNothing()
    {
        Loop loop = new(Linear, [3, 0, 0, 0]);
        NearbyBody[] cage =
            [.. Enumerable.Range(0, 8).Select(k => new NearbyBody(new(3 + (1.2 * Math.Cos(0.8 * k)), 1.2 * Math.Sin(0.8 * k))))];
        long before = 0;
        for (int step = 0; step < 400; step++)
        {
            before = step == 200 ? GC.GetAllocatedBytesForCurrentThread() : before;
            loop.Step(cage);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.True(loop.Controller.Report().Interventions > 300);
    }

    [Fact]
    public void MisuseIsRefused()
    {
        Assert.Throws<InvalidOperationException>(() => new AgentController(Setup).Sense(default(NearbyBody)));
        Assert.Throws<ArgumentException>(() => new AgentController(Setup, Linear).Sense(new NearbyBody(new(double.NaN))));
        Assert.Equal(
            "model.positions", Assert.Throws<SettingException>(() => new AgentController(Setup with { Positions = [] }, Linear)).Key);
    }

    [Fact]
    public void TheClosestPointsOfTwoSegmentsBeatAnyOthers()
    {
        SeededRandom random = new(0, "segments");
        for (int trial = 0; trial < 500; trial++)
        {
            // Whole numbers give points, and parallel and crossing segments.
            double Draw() => trial % 2 == 0 ? random.Normal() : Math.Round(random.Uniform(-1.5, 1.5));
            Segment[] two = [.. Enumerable.Range(0, 2).Select(_ => new Segment(new(Draw(), Draw(), Draw()), new(Draw(), Draw(), Draw())))];
            Vec3 At(int which, int part) => two[which].From + (part / 20.0 * (two[which].To - two[which].From));
            double sampled = Enumerable.Range(0, 21 * 21).Min(k => (At(0, k / 21) - At(1, k % 21)).Length);
            (Vec3 own, Vec3 other) = two[0].Closest(two[1]);
            Assert.InRange((own - other).Length, sampled - 0.3, sampled + 1e-12);
        }
    }

    private sealed class Loop(ControllerOptions options, double[] state, int seed = 0)
    {
        private readonly LeaderBeacon _beacon = new(4, 2, Period);
        private readonly double[] _command = new double[2];
        private long _step;

        public AgentController Controller { get; } = new(Setup with { Seed = seed }, options);

        public double[] State => state;

        public bool IsDeaf { get; init; }

        public double[] Step(params NearbyBody[] bodies)
        {
            Controller.Observe(new(_step, state, G));
            Controller.Sense(bodies);
            Controller.Step(IsDeaf ? null : _beacon.Announce(_step, [0, 0, 0, 0])).CopyTo(_command);
            for (int axis = 0; axis < 2; axis++)
            {
                state[axis] += Period * (state[2 + axis] + (Period * _command[axis] / 2));
                state[2 + axis] += Period * _command[axis];
            }

            _step++;
            return _command;
        }
    }
}
