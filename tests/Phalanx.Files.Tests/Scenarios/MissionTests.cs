using Phalanx.Analysis.Checks;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Missions;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Scenarios;

public sealed class MissionTests : IDisposable
{
    private const string Team = """
        format = 1
        time = { duration = 30, step = 0.02 }
        model = { states = ["vy", "x", "y", "vx"], inputs = ["a", "b"], positions = ["x", "y"] }
        controller = { kind = "none" }
        [followers]
        count = 2
        drift = ["-0.1*vy", "vx", "vy", 0]
        input_matrix = [[0, 1], [0, 0], [0, 0], [1, 0]]
        input_limit = 5
        offset = [0, -1, "(-1)^i", 0]
        """;

    private const string Tour = "leader={turn_offsets=true, waypoints=[[1, 0, 0], [8, 8, 1], [14, 12, 7], [19, 12, 7], [28, 4, 9]]}";
    private const string SingleFile = "maneuver=[{start=3, duration=8, offset=['-1.5*i', 0]}]";
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheLeaderPassesItsWaypointsAndWaitsAtARepeatedOne()
    {
        Dictionary<double, double[]> leader = LeaderOf(Sample.Load(Team, Tour).Formation);
        Assert.All<double[]>(
            [[0, 0, 0], [8, 8, 1], [14, 12, 7], [17, 12, 7], [28, 4, 9], [30, 4, 9]], row => Close(row[1..], leader[row[0]][1..3]));
        Assert.All([0, 1, 14, 17, 19, 28], time => Close([0, 0], [leader[time][0], leader[time][3]]));
    }

    [Fact]
    public void BetweenTwoWaypointsItFollowsTheCubicFromRestToRest()
    {
        // 3s² - 2s³ and its rate, at a quarter of the time.
        double[] state = LeaderOf(Sample.Load(Team, "leader.waypoints=[[0, 0, 0], [8, 32, -64]]").Formation)[2];
        Close([-9, 5, -10, 4.5], state);
    }

    [Fact]
    public void AnUnevenTimetableNeverMakesItBackUp()
    {
        Formation formation = Sample.Load(Team, "leader.waypoints=[[0, 0, 0], [1, 10, 0], [29, 11, 0], [30, 20, 0]]").Formation;
        double[] x = [.. LeaderOf(formation).Values.Select(state => state[1])];
        Assert.All(x.Zip(x.Skip(1)), pair => Assert.True(pair.Second >= pair.First - 1e-12));
    }

    [Fact]
    public void OffsetsTurnWithTheLeaderAndEndWhereAManeuverSays()
    {
        Formation formation = Sample.Load(Team, "leader={turn_offsets=true, waypoints=[[0, 0, 0], [20, 0, 10]]}", SingleFile).Formation;
        double[] offset = new double[4];
        Close([0, -1, -1, 0], formation.Followers[1].Initial);

        // Halfway, the quintic has 15/8 of its mean speed.
        formation.Followers[1].OffsetAt(7, offset);
        Close([-2 * 15.0 / 64, -0.5, -2, 15.0 / 64], offset);
        formation.Followers[1].OffsetAt(11, offset);
        Close([0, 0, -3, 0], offset);
    }

    [Theory]
    [InlineData(Tour)]
    [InlineData("leader={turn_offsets=true, drift=['0.2*vx', 'vx', 'vy', '-0.2*vy'], initial=[0, 0, 0, 1]}")]
    [InlineData(
        "leader={turn_offsets=true, drift=['cos(th)', 'sin(th)', 0.15]}", "model.states=['x', 'y', 'th']",
        "followers={drift=[0, 0, 0], input_matrix=[['cos(th)', 0], ['sin(th)', 0], [0, 1]], offset=[-1, '(-1)^i', 0]}")]
    [InlineData(
        "leader.waypoints=[[-10, -10, 0], [10, 10, 0], [25, 22, 8], [45, 25, 25]]", "model.states=['x', 'y', 'th', 'u', 'r']",
        "followers={drift=['u*cos(th)', 'u*sin(th)', 'r', '-u', '-r'], input_matrix=[[0, 0], [0, 0], [0, 0], [1, 0], [0, 1]]}",
        "followers.offset=[-1, '(-1)^i', 0, 0, 0]")]
    public void TheDerivedRatesMakeEverySlotOneThatTheMachineCanHold(params string[] changes)
    {
        // The check differentiates the slots numerically, and holds that against the true equations.
        Finding holding =
            DesignCheck.Run(Sample.Load(Team, [.. changes, SingleFile]).Formation).Single(finding => finding.Key == "holding");
        Assert.True(holding.Verdict == Verdict.Passed, holding.Message);
    }

    [Fact]
    public void APathGivesTheStatesThatItLacksAndSurvivesInTheFilledInScenario()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 31).Select(t => FormattableString.Invariant($"{t}; {t * t / 10.0}; {2 * t}\r\n"));
        _folder.Write("route.csv", "# A parabola.\ntime; y; x\n" + string.Concat(rows));
        Scenario scenario = ScenarioSource.FromFile(_folder.Write("s.toml", Team + "\n[leader]\npath = 'route.csv'")).Load();
        Close([0.9, 9, 2.025, 2], LeaderOf(scenario.Formation)[4.5]);
        Assert.Equal(LeaderOf(scenario.Formation).Values, LeaderOf(Sample.Load(scenario.FilledIn()).Formation).Values);
    }

    [Theory]
    [InlineData("when,X [m],y\n2,1.5,0\n#3,9,9\n4,2.5,1")]
    [InlineData("Route of Monday\n\ntime_ms;y;x\n2000;0;1,5\n4000;1;2,5\n")]
    [InlineData("# t x y\n2 1.5 0\n4 2.5 1")]
    [InlineData("2,0.5,1.5,0,0.5\n4,0.5,2.5,1,0.5")]
    public void APathIsReadAsALogIs(string table)
    {
        _folder.Write("route.csv", table);
        Scenario scenario = ScenarioSource.FromFile(_folder.Write("s.toml", Team + "\n[leader]\npath = 'route.csv'")).Load();
        Close([0.5, 2, 0.5, 0.5], LeaderOf(scenario.Formation)[3]);
    }

    [Fact]
    public void AColumnThatIsNoStateIsNamed() => Assert.Contains(
        Sample.Load(Team, "leader.path=\"t,x,z\\n0,0,0\\n30,1,1\"").Notes,
        note => note.Contains("1:5: 'z' is not a state, and is left out"));

    [Theory]
    [InlineData("t,x\n#DIV/0!,0\n1,1", "2:1: '#DIV/0!' in column 't' is not a number")]
    [InlineData("t,x\n0,0\n0,1", "3:1: this time is no later")]
    [InlineData("t,x\n0,nan", "the column 'x' has no values")]
    [InlineData("0,1,2", "1:1: this row has 3 cells. Give 5")]
    [InlineData("t,x\n", "no rows")]
    public void ABadPathIsRefusedAtItsPlace(string table, string words)
    {
        _folder.Write("route.csv", table);
        string file = _folder.Write("s.toml", Team + "\n[leader]\npath = 'route.csv'");
        Assert.Contains(words, Assert.Throws<InputException>(ScenarioSource.FromFile(file).Load).Message);
    }

    [Theory]
    [InlineData("has 2 numbers in row 2; give 3", "leader.waypoints=[[0, 0, 0], [1, 1]]")]
    [InlineData("must have rising times", "leader.waypoints=[[1, 0, 0], [1, 1, 1]]")]
    [InlineData("needs model.positions", "leader.waypoints=[[1]]", "model.positions=[]")]
    [InlineData("needs two or more states", "leader.turn_offsets=true", "model.positions=['x']")]
    [InlineData(
        "before the maneuver above ends, at t = 3",
        "maneuver=[{start=1, duration=2, offset=[0, 0]}, {start=2, duration=2, offset=[0, 0]}]")]
    [InlineData("maneuver.offset has 3 entries", "maneuver=[{start=1, duration=2, offset=[0, 0, 0]}]")]
    [InlineData("maneuver.duration is missing", "maneuver=[{start=1, offset=[0, 0]}]")]
    [InlineData("safety.distance is missing", "obstacle=[{center=[0, 0], radius=1}]")]
    [InlineData("obstacle.center has 1 entry", "obstacle=[{center=[0], radius=1}]", "safety.distance=1")]
    [InlineData("safety.range must be above safety.distance", "safety={distance=2, range=1}")]
    [InlineData("safety.distance is needed", "safety.range=3")]
    [InlineData("model.positions must list one to three", "safety.distance=1", "model.positions=[]")]
    public void ABadMissionIsRefusedWithItsKey(string words, params string[] changes) =>
        Assert.Contains(words, Assert.Single(Sample.Errors(Team, changes)));

    [Fact]
    public void TheLibraryFliesTheSameMission()
    {
        Mission mission = new()
        {
            Waypoints = [[1, 0, 0], [8, 8, 1], [14, 12, 7], [19, 12, 7], [28, 4, 9]],
            Maneuvers = [new(3, 8, [[0, -1.5, 0, 0], [0, -3, 0, 0]])],
            TurnsOffsets = true,
        };
        Formation[] both = [mission.ApplyTo(Sample.Load(Team).Formation), Sample.Load(Team, Tour, SingleFile).Formation];
        double[][] offsets = [new double[4], new double[4]];
        both[0].Followers[1].OffsetAt(9, offsets[0]);
        both[1].Followers[1].OffsetAt(9, offsets[1]);
        Assert.Equal(offsets[1], offsets[0]);
        Assert.Equal(LeaderOf(both[1]).Values, LeaderOf(both[0]).Values);
    }

    private static void Close(double[] expected, double[] actual) => Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-9);

    private static Dictionary<double, double[]> LeaderOf(Formation formation)
    {
        Dictionary<double, double[]> states = [];
        Simulator.Run(formation, now => states[Math.Round(now.Time, 6)] = now.Leader.ToArray());
        return states;
    }
}
