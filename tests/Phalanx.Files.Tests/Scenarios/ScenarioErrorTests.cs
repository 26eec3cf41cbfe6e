using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;
using static Phalanx.Files.Tests.Scenarios.Sample;

namespace Phalanx.Files.Tests.Scenarios;

public class ScenarioErrorTests
{
    [Theory]
    [InlineData("duration", "durration", "3:1: unknown key 'durration' in [time]. Did you mean 'duration'?")]
    [InlineData("[time]", "[tiem]", "2:2: unknown table 'tiem'. Did you mean 'time'?")]
    [InlineData("-0.5*x", "-0.5*xx", "10:21: unknown name 'xx'. Did you mean 'x'?")]
    [InlineData("\"-0.5*x\"", "\"\"\"\n  x +\\\n  \\tvv\"\"\"", "12:5: unknown name 'vv'")]
    [InlineData("[1, 0]", "[1, 0, 0]", "13:11: followers.initial has 3 entries. Give 2, one per state (x and v).")]
    [InlineData("[[0], [1]]", "[[0], [1, 2]]", "11:22: followers.input_matrix has a row of 2 entries. Give 1, one per input (u).")]
    [InlineData("[1, 0]", "[[1, 0], [2, 0]]", "13:11: followers.initial has 2 rows. Give 3, one per follower, or one row for all.")]
    [InlineData("[1, 0]", "['1/(i-2)', 0]", "13:11: followers.initial comes to inf for follower 2.")]
    [InlineData("-0.5*x", "u",
        "10:16: followers.drift cannot use 'u', which depends on the command. Commands act through followers.input_matrix.")]
    [InlineData("0.01", "'0.01'", "4:8: time.step must be a positive number, not the text '0.01'. Remove the quotes.")]
    [InlineData("0.01", "0,01", "4:9: write decimals with a point")]
    [InlineData("0.01", ".01", "4:8: a decimal point needs a digit on each side")]
    [InlineData("0.01", "1e-14", "3:12: time.duration takes 1e+13 steps, above the limit")]
    [InlineData("0.01", "1", "4:8: time.step is longer than time.duration.")]
    [InlineData("[[0], [1]]", "[0; 1]", "11:18: separate numbers with commas")]
    [InlineData("\"-0.5*x\"", "-0.5*x", "10:19: put text and expressions in quotes")]
    [InlineData("count = 3", "count = 2.5", "9:9: followers.count must be a whole number from 1 to 100,000, not 2.5.")]
    [InlineData("count = 3", "count = 3\ncount = 4", "10:1: 'count' is already given on line 9.")]
    [InlineData("count = 3", "count = 3\nCount = 4", "10:1: 'count' is already given in another letter case.")]
    [InlineData("count = 3", "count = 3\nseed = 4", "10:1: unknown key 'seed' in [followers]. It belongs at the top")]
    [InlineData("input_limit = 5", "input_limit = 0", "12:15: followers.input_limit is 0 for follower 1.")]
    [InlineData("input_limit = 5", "", "8:2: followers.input_limit is missing; add it under [followers].")]
    [InlineData("format = 1", "", "1:1: format is missing")]
    [InlineData("format = 1", "format = 2\nnovelty = 1", "1:10: this file is in format 2, and this Phalanx reads format 1.")]
    [InlineData("[\"u\"]", "[\"t\"]", "7:11: 't' cannot name an input. It already names the time.")]
    [InlineData("[\"u\"]", "[\"=cmd()\"]", "7:11: '=cmd()' cannot name an input.")]
    [InlineData("[\"u\"]", "[\"chi_x\"]", "7:10: model.inputs cannot use 'chi_x', which names another column")]
    public void AFaultIsOneErrorAtItsPlace(string right, string wrong, string error) =>
        Assert.StartsWith("s.toml:" + error, Assert.Single(Errors(Minimal.Replace(right, wrong))));

    [Theory]
    [InlineData("[graph]\nedges = [[1, 2]]\npinning = [1, 0, 0]",
        "15:9: graph.edges leaves follower 3 out of the leader's reach. Give")]
    [InlineData("[graph]\nkind = 'ring'", "14:2: graph.pinning leaves followers 1, 2 and 3 out of the leader's reach. Pin")]
    [InlineData("[graph]\nkind = 'rign'", "15:8: graph.kind cannot be 'rign'. Did you mean 'ring'?")]
    [InlineData("[graph]\nedges = [[0, 1], [1, 4]]", "15:18: graph.edges has a link with an end that is no agent.")]
    [InlineData("[graph]\nadjacency = [[0,1,1],[1,1,0],[1,0,0]]", "15:25: graph.adjacency lets follower 2 hear itself.")]
    [InlineData("[graph]\nedges = []\nkind = 'ring'", "16:8: graph.kind cannot be given together with graph.edges.")]
    [InlineData("[parameters]\na = 'b'\nb = '2*a'", "16:8: parameters cannot depend on each other in a cycle: a -> b -> a.")]
    [InlineData("[parameters]\na = [1, 2]", "15:5: parameters.a has 2 numbers, but followers.count is 3.")]
    [InlineData("[parameters]\na = 'i'\n[leader]\ninitial = ['a', 0]",
        "17:13: leader.initial cannot use 'a', which differs between")]
    [InlineData("[[follower]]\nid = 4", "15:6: follower.id is 4, but followers.count is 3.")]
    [InlineData("[[attack]]\nkind = 'delay'", "14:3: attack.steps is missing")]
    [InlineData("[[attack]]\nkind = 'dropout'\nsignal = [1]", "16:10: attack.signal does not apply to kind \"dropout\"")]
    [InlineData("[[attack]]\nsignal = [1]\ntargets = [9]", "16:11: attack.targets names follower 9")]
    [InlineData("[cost]\nQ = [[1, 2], [0, 1]]", "15:5: cost.Q must be symmetric.")]
    [InlineData("[cost]\nstate_cost = 'cos(x)'", "15:14: cost.state_cost is 1 where chi is 0.")]
    [InlineData("[controller]\nkind = 'linear'", "14:2: controller.gain is needed by the linear controller.")]
    [InlineData("disturbance = [1]", "14:15: followers.disturbance has no way into the plant.")]
    public void AFaultInAnAddedTableIsOneErrorAtItsPlace(string added, string error) =>
        Assert.StartsWith("s.toml:" + error, Assert.Single(Errors(Minimal + added)));

    [Fact]
    public void AllErrorsOfAFileComeAtOnceAndInOrder()
    {
        string text = Minimal.Replace("step", "stpe").Replace("\"v\", \"-0.5*x\"", "\"w\", \"2x\"")
            + "[cost]\nQ = [1, 2, 3]\nR = -1\n[critic]\nscale = [1, 2, 3]\n[learning]\np = 7";
        Assert.Equal(["4", "10", "10", "15", "16", "18", "20"], Errors(text).Select(error => error.Split(':')[1]));
    }

    [Theory]
    [InlineData("controller.knd=none", "--set controller.knd: unknown key 'knd' in [controller]. Did you mean 'kind'?")]
    [InlineData("time.step", "--set: 'time.step' is not KEY=VALUE")]
    [InlineData("followers.initial=[1,", "--set followers.initial: this is not valid TOML.")]
    [InlineData("followers.initial.1=3", "--set followers.initial.1: 'followers.initial.1' is not a key.")]
    [InlineData("attack.start=1", "--set attack.start: the scenario has 6 [[attack]] tables. Pick one")]
    [InlineData("extends=other.toml", "--set extends: extends can be given only in a file.")]
    public void AFaultOnTheCommandLineNamesTheOption(string set, string error) =>
        Assert.StartsWith(error, Assert.Single(Errors(Rich, set)));

    [Fact]
    public void AFaultInAnExtendedFileNamesThatFile()
    {
        using var folder = new TemporaryFolder();
        string lower = folder.Write("lower.toml", Minimal.Replace("-0.5*x", "y"));
        Assert.StartsWith($"{lower}:10:16:", FileError(folder.Write("upper.toml", "format = 1\nextends = 'lower.toml'")));
        Assert.Matches(
            ":2:11: .*Did you mean 'lower.toml'", FileError(folder.Write("upper.toml", "format = 1\nextends = 'lowr.toml'")));
    }

    [Fact]
    public void EachLimitIsARefusal()
    {
        string Lines(int count, Func<int, string> line) => string.Join('\n', Enumerable.Range(0, count).Select(line));
        using var folder = new TemporaryFolder();
        for (int k = 0; k < 20; k++)
        {
            folder.Write($"{k}.toml", $"format = 1\nextends = '{k + 1}.toml'");
        }

        Assert.Contains("limit of 16 files", FileError(folder["0.toml"]));
        Assert.Contains("limit of 4 MB", FileError(folder.Write("large.toml", Minimal + new string('#', 5 << 20))));
        Assert.Contains("nested deeper", Errors(Minimal + "a = " + new string('[', 100_000))[0]);
        Assert.Contains("dotted parts", Errors(Minimal + string.Concat(Enumerable.Repeat("a.", 20_000)) + "a = 1")[0]);
        Assert.Contains("limit of 2,000 parameters", Errors(Minimal + "[parameters]\n" + Lines(2001, k => $"p{k} = 1"))[0]);
        Assert.Contains(
            "nested deeper", Errors(Minimal + "[parameters]\n" + Lines(1500, k => $"p{k} = 'p{k + 1}'") + "\np1500 = 1")[0]);
        Assert.Contains("limit of 1,000 attacks", Errors(Minimal + Lines(1001, _ => "[[attack]]\nsignal = [1]"))[0]);
        Assert.Contains("limit of 2,000,000 links", Errors(Minimal, "followers.count=5000", "graph.kind=complete")[0]);
        Assert.Contains("Give 1 to 30", Errors(Minimal, $"model.states=[{Lines(31, k => $"'x{k}',")}]")[0]);
        Assert.Contains(
            "more than 500 weights",
            Assert.Throws<InputException>(ScenarioSource.FromExample("diesel").With("critic.degrees=[10]").Load).Message);
        Assert.EndsWith("too many errors; stopping here.", Errors(Minimal + Lines(10_000, k => $"key{k} = 1"))[^1]);

        string[] sums = [.. Enumerable.Range(0, 4).Select(k => $"parameters.s{k}={k + 1}{string.Concat(Enumerable.Repeat("+x", 9000))}")];
        Assert.Contains("limit of 30,000 operations", Errors(Minimal, [.. sums, "followers.drift=['s0*s1', 's2*s3']"])[0]);

        string delays = $"attack=[{Lines(500, _ => "{kind='delay', steps=1000},")}]";
        Assert.Contains("GB of memory", Errors(Minimal, "followers.count=20000", "graph.kind=grid", "graph.pinning=1", delays)[0]);
    }

    [Fact]
    public void ParametersThatDoubleEachOtherStayLinear()
    {
        string tower = string.Concat(Enumerable.Range(1, 80).Select(k => $"p{k} = 'p{k - 1} + p{k - 1}'\n"));
        var drift = new double[2];
        Scenario scenario = Load(Minimal.Replace("-0.5*x", "p80") + "[parameters]\np0 = 'x'\n" + tower);
        scenario.Formation.Followers[0].Plant.Drift(0, [1, 0], drift);
        Assert.Equal(Math.Pow(2, 80), drift[1]);
    }

    [Fact]
    public void MutatedScenariosRunOrGiveCleanErrors()
    {
        int ran = 0;
        for (int seed = 0; seed < 1000; seed++)
        {
            string text = Mutation.Of(Rich, seed);
            Exception outcome = Record.Exception(() =>
            {
                Scenario scenario = Load(text);
                Assert.Equal(scenario.FilledIn(), Load(scenario.FilledIn()).FilledIn());
                Formation formation = scenario.Formation;
                Simulator.Run(formation with { Duration = Math.Min(formation.Duration, 3 * formation.Step), Substeps = 1 });
                ran++;
            });
            Assert.True(outcome is null or InputException, $"Seed {seed}: {outcome}");
            IReadOnlyList<InputError> errors = (outcome as InputException)?.Errors;
            Assert.True(errors is null or [_, ..], $"Seed {seed} was refused without a reason.");
            Assert.All(errors ?? [], error => Assert.Matches(@"^s\.toml:\d+:\d+: \P{Cc}+$", error.ToString()));
        }

        Assert.InRange(ran, 100, 900);
    }

    private static string FileError(string path) =>
        Assert.Throws<InputException>(() => ScenarioSource.FromFile(path).Load()).Message;
}
