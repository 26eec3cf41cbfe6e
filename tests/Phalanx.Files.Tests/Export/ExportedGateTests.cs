using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Export;

/// <summary>Compiled C in closed loop, on faults that its export never saw. The truth is a run without the fault.</summary>
public sealed class ExportedGateTests(ExportedGateTests.Drones drones) : IClassFixture<ExportedGateTests.Drones>
{
    private const int X = 0, Z = 1, Vx = 2, Inputs = 2, Coast = 25, SeedCount = 5;

    /// <summary>A drone that sinks unless it is held up, behind a leader that never rests.</summary>
    private const string Scenario = """
        format = 1
        time = { duration = 12, step = 0.02 }
        model = { states = ["x", "z", "vx", "vz"], inputs = ["ax", "az"], positions = ["x", "z"] }
        leader = { drift = ["vx", "vz", "-0.25*x", "-0.25*z"], initial = [0, 0, 0.5, 0.5] }
        cost = { Q = [25, 25, 4, 4], R = 1 }

        [followers]
        drift = ["vx", "vz", "-0.45*vx", "-0.9*vz - 2"]
        input_matrix = [[0, 0], [0, 0], [1, 0], [0, 1]]
        input_limit = 5
        initial = [1, -0.5, 0, 0]
        """;

    public static TheoryData<bool> Filters => [false, true];

    [CompilerTheory]
    [MemberData(nameof(Filters))]
    public void SpikesAreLeftOut(bool filters) => AssertOnlyTheGatesHold(filters, 0.005, at => (step, readings) =>
        readings[step / 40 % 4] += step > 10 && (step + at) % 40 < 2 ? 3 : 0);

    [CompilerTheory]
    [MemberData(nameof(Filters))]
    public void AWrongFirstReadingLocksNoTrueOneOut(bool filters) => ForEachRun(filters, (drone, run, at) =>
    {
        // The first command is wrong whatever the gates do. After it, the drone must go on as if it had only been nudged.
        Flight sound = drone.Trial.Fly(drone.Ungated, run);
        Flight[] flights = drone.Fly(run, (step, readings) => readings[at % 4] += step == 0 ? 20 : 0);
        Assert.All(flights, flight => Assert.InRange(Stray(flight, sound), 0, 0.1));
    });

    [CompilerTheory]
    [MemberData(nameof(Filters))]
    public void AWrongFirstReadingIsNotTakenForAPush(bool filters) => AssertOnlyTheGatesHold(filters, 0.02, _ => (step, readings) =>
        readings[Vx] += step == 0 ? 20 : 0);

    [CompilerTheory]
    [MemberData(nameof(Filters))]
    public void TheModelStandsInForAMissingState(bool filters) => AssertOnlyTheGatesHold(filters, 0.005, at => (step, readings) =>
        readings[at % 4] += step >= at && step < at + Coast ? double.NaN : 0);

    [CompilerTheory]
    [InlineData(false, 20)]
    [InlineData(true, 150)]
    public void TheModelStandsInForAFrozenSensor(bool filters, int periods) => AssertOnlyTheGatesHold(filters, 0.02, at =>
    {
        double frozen = 0;
        return (step, readings) => readings[Z] = frozen = step > at && step <= at + periods ? frozen : readings[Z];
    });

    [CompilerTheory]
    [InlineData(false, 1, Coast)]
    [InlineData(true, 1, Coast)]
    [InlineData(false, 4, 0)]
    [InlineData(true, 4, 0)]
    public void TheHoldingInputGoesOnUntilTheCoastEnds(bool filters, int missing, int coast) => ForEachRun(filters, (drone, run, at) =>
    {
        Flight sound = drone.Trial.Fly(drone.Ungated, run);
        void Lose(long step, double[] readings) => Array.Fill(readings, double.NaN, 0, step >= at && step < at + 40 ? missing : 0);
        foreach (Flight flight in drone.Fly(run, Lose))
        {
            Assert.All(Enumerable.Range(at, coast), step => Assert.Equal(Thrust(sound, step), Thrust(flight, step), 0.05));
            Assert.All(flight.Commands[(Inputs * (at + coast))..(Inputs * (at + 40))], command => Assert.Equal(0, command));
            Assert.Equal(sound.States[^1][Z], flight.States[^1][Z], 0.01);
        }
    });

    [CompilerTheory]
    [InlineData(false, 0.5)]
    [InlineData(true, 0.5)]
    [InlineData(true, 3)]
    public void ALastingStepIsRefusedAndThenBelieved(bool filters, double size) => ForEachRun(filters, (drone, run, at) =>
    {
        Flight sound = drone.Trial.Fly(drone.Ungated, run);
        foreach (Flight flight in drone.Fly(run, (step, readings) => readings[Z] += step >= at ? size : 0))
        {
            Assert.Equal(Thrust(sound, at + 2), Thrust(flight, at + 2), 0.05);
            Assert.NotEqual(Thrust(sound, at + 10), Thrust(flight, at + 10), 0.2);
            Assert.Equal(sound.States[^1][Z] - size, flight.States[^1][Z], 0.01);
        }
    });

    /// <summary>A blow of one period, one of five, and a lasting attack. Here the run without gates is the truth.</summary>
    [CompilerTheory]
    [InlineData(false, 100, 1)]
    [InlineData(true, 100, 1)]
    [InlineData(false, 30, 5)]
    [InlineData(true, 30, 5)]
    [InlineData(false, 2, 1000)]
    [InlineData(true, 2, 1000)]
    public void ARealPushIsNotLockedOut(bool filters, double push, int periods) => ForEachRun(filters, (drone, run, at) =>
    {
        ActuatorAttack attack = new((_, _, _, _, signal) => signal.Fill(push));
        Formation pushed = run with { Attacks = [attack with { Start = at * run.Step, End = (at + periods) * run.Step }] };
        Flight plain = drone.Trial.Fly(drone.Ungated, pushed), sound = drone.Trial.Fly(drone.Ungated, run);
        foreach (Flight flight in drone.Fly(pushed, spoil: null))
        {
            Assert.InRange(Stray(flight, sound), 0, 1.25 * Stray(plain, sound));
            Assert.Equal(plain.States[^1][X], flight.States[^1][X], 0.01);
        }
    });

    /// <summary>The export was told of no rounding, so a repeat that it took for frozen would let the drone wander.</summary>
    [CompilerTheory]
    [InlineData(false, 0)]
    [InlineData(false, 0.01)]
    [InlineData(true, 0.01)]
    [InlineData(true, 0.05)]
    public void ADroneAtRestIsNotTakenForFrozen(bool filters, double count) => ForEachRun(filters, (drone, run, _) =>
    {
        Formation resting = run with
        {
            Leader = ScenarioSource.FromText(Scenario).With("leader.initial=[0,0,0,0]").Load().Formation.Leader,
            Sensor = new() { Resolution = [count, count, 0, 0] },
            MeasurementNoise = filters ? [0, 0, 0.01, 0.01] : null,
        };
        static double Wander(Flight flight) => flight.States[^200..].Max(state => Math.Max(Math.Abs(state[X]), Math.Abs(state[Z])));
        double plain = Wander(drone.Trial.Fly(drone.Ungated, resting));
        Assert.All(drone.Fly(resting, spoil: null), flight => Assert.InRange(Wander(flight), 0, (1.25 * plain) + 1e-6));
    });

    private static double Thrust(Flight flight, int step) => flight.Commands[(Inputs * step) + 1];

    /// <summary>The farthest that the drone gets from where it is in another run.</summary>
    private static double Stray(Flight flight, Flight other) =>
        Flight.Distance(flight.States.SelectMany(state => state[..2]), other.States.SelectMany(state => state[..2]));

    /// <summary>Each seed has noise of its own, and its own step for the fault.</summary>
    private void ForEachRun(bool filters, Action<Drone, Formation, int> check)
    {
        Drone drone = drones.With(filters);
        for (int seed = 1; seed <= SeedCount; seed++)
        {
            check(drone, drone.Trial.Rehearsed with { Seed = seed }, 255 + (7 * seed));
        }
    }

    private void AssertOnlyTheGatesHold(bool filters, double most, Func<int, Action<long, double[]>> fault) =>
        ForEachRun(filters, (drone, run, at) =>
        {
            Flight sound = drone.Trial.Fly(drone.Ungated, run);
            Assert.All(drone.Fly(run, fault(at)), flight => Assert.InRange(Stray(flight, sound), 0, most));
            Assert.True(Stray(drone.Trial.Fly(drone.Ungated, run, fault(at)), sound) > most, "The fault is harmless without gates.");
        });

    /// <summary>Learning and compiling take most of the time, so the tests share them.</summary>
    public sealed class Drones : IDisposable
    {
        private readonly Dictionary<bool, Drone> _made = [];

        public void Dispose() => _made.Values.ToList().ForEach(drone => drone.Dispose());

        internal Drone With(bool filters) => _made.GetValueOrDefault(filters) ?? (_made[filters] = new(filters));
    }

    internal sealed class Drone : IDisposable
    {
        private readonly TemporaryFolder _folder = new();
        private readonly CompiledFollower[] _inDouble, _inFloat;

        public Drone(bool filters)
        {
            string noise = filters ? "noise.measurement=[0.001,0.001,0.01,0.01]" : "noise.measurement=0";
            Trial = new(ScenarioSource.FromText(Scenario).With(noise).Load(), _folder.Path);
            Assert.Contains(filters ? "FILTERS 1" : "FILTERS 0", Trial.Code);
            (_inDouble, _inFloat, Ungated) = (Trial.Compile(isFloat: false), Trial.Compile(isFloat: true), Trial.CompileWithoutGates());
        }

        public ExportTrial Trial { get; }

        public CompiledFollower[] Ungated { get; }

        /// <summary>The runs in double and in float. The C# controller must give the first one's commands.</summary>
        public Flight[] Fly(Formation formation, Action<long, double[]>? spoil)
        {
            Flight inDouble = Trial.Fly(_inDouble, formation, spoil);
            Assert.InRange(Flight.Distance(inDouble.Commands, Trial.Fly([], formation, spoil).Commands), 0, 1e-9);
            return [inDouble, Trial.Fly(_inFloat, formation, spoil)];
        }

        public void Dispose()
        {
            Array.ForEach([.. _inDouble, .. _inFloat, .. Ungated], one => one.Dispose());
            _folder.Dispose();
        }
    }
}
