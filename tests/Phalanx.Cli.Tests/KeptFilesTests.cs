namespace Phalanx.Cli.Tests;

/// <summary>No command removes a file that it reads, nor another command's results that it does not replace.</summary>
public sealed class KeptFilesTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public KeptFilesTests()
    {
        _folder.Write("swing.toml", """
            format = 1
            time = { duration = 10, step = 0.01 }
            model = { states = ["x", "v"], inputs = ["u"], positions = ["x"] }
            [followers]
            count = 3
            drift = ["v", "-sin(x)"]
            input_matrix = [[0], [1]]
            input_limit = 5
            offset = ["-2*i", 0]
            initial = ["-i", 0]
            """);
        Run(_folder["swing.toml"]);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void LearningIntoTheFolderOfTheLogKeepsTheRunsOtherFiles(bool listNamesCommands)
    {
        string list = _folder["r/.phalanx-files"];
        File.WriteAllLines(list, File.ReadAllLines(list).Where(line => listNamesCommands || !line.StartsWith('#')));
        SortedDictionary<string, string> before = _folder.Contents("r");
        string said = Invocation.Succeeds(
            "learn", _folder["r/trajectory.csv"], "--states", "x,v", "--inputs", "u", "--input-limit", "5", "--out", _folder["r"]).Out;
        SortedDictionary<string, string> after = _folder.Contents("r");

        Assert.Equal(before.Keys.Append("simulation.csv").Order(StringComparer.Ordinal), after.Keys);
        Assert.Equal((before["trajectory.csv"], before["weights.csv"]), (after["trajectory.csv"], after["weights.csv"]));
        Assert.Matches("Kept there from an earlier 'phalanx run': .*trajectory.csv and weights.csv", said);
    }

    [Fact]
    public void ARunKeepsExportedCodeButNotItsOwnOldReport()
    {
        Invocation.Succeeds("export", _folder["swing.toml"], "--controller", _folder["r/controller.json"], "--out", _folder["r"]);
        Run(_folder["swing.toml"], "--no-report");
        Assert.Equal((true, false), (File.Exists(_folder["r/swing_1.c"]), File.Exists(_folder["r/report.html"])));
    }

    [Fact]
    public void ARunLeavesTheScenarioAndTheControllerThatItReadsFromItsOwnFolder()
    {
        Run(_folder["r/scenario.toml"]);
        Assert.False(File.Exists(_folder["r/scenario-as-run.toml"]));

        File.AppendAllText(_folder["r/scenario.toml"], "# My remark.\n");
        SortedDictionary<string, string> before = _folder.Contents("r");
        Run(_folder["r/scenario.toml"], "--set", "seed=3", "--controller", _folder["r/controller.json"]);
        SortedDictionary<string, string> after = _folder.Contents("r");
        Assert.Equal((before["scenario.toml"], before["controller.json"]), (after["scenario.toml"], after["controller.json"]));
        Assert.Contains("seed = 3", after["scenario-as-run.toml"]);
    }

    [Theory]
    [InlineData("r/trajectory.csv")]
    [InlineData("link/../link/trajectory.csv")]
    public void AFileThatIsReadByAnyPathIsNotOverwritten(string path)
    {
        _folder.Write("r/trajectory.csv", "t,x\n0,0\n5,1\n10,2\n");
        Directory.CreateSymbolicLink(_folder["link"], "r");
        SortedDictionary<string, string> before = _folder.Contents("r");
        Invocation.Refused(
            "trajectory.csv: this command reads this file",
            "run", _folder["swing.toml"], "--set", $"leader.path={_folder[path]}", "--out", _folder["r"]);
        Assert.Equal(before, _folder.Contents("r"));
    }

    private void Run(params string[] arguments) => Invocation.Succeeds(["run", .. arguments, "--out", _folder["r"]]);
}
