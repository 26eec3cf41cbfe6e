namespace Phalanx.Cli.Tests;

public sealed class ExportCommandTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();
    private readonly string _scenario;

    public ExportCommandTests()
    {
        _scenario = _folder["3 wagons (ü).toml"];
        Invocation.Succeeds("new", _scenario);
        Invocation.Succeeds("run", _scenario, "--no-report", "--out", _folder["out"]);
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void FollowersJoinWhatTheFolderHolds()
    {
        var before = _folder.Contents("out");

        Assert.Contains("the scenario settles", Export().Out);
        Assert.Equal(0, Export("--id", "3").ExitCode);

        var after = _folder.Contents("out");
        Assert.Equal(
            ["1.c", "1.h", "1_check.c", "3.c", "3.h", "3_check.c"],
            after.Keys.Except(before.Keys).Select(name => name.Replace("team3_wagons_", "")));
        Assert.Equal(before["controller.json"], after["controller.json"]);
    }

    [Fact]
    public void BadInputIsNamedAndWritesNothing()
    {
        string mine = _folder.Write("out/team3_wagons_2.c", "mine");
        var before = _folder.Contents("out");
        (Invocation Run, string Words)[] refusals =
        [
            (Export("--id", "4"), "from 1 to 3"), (Export("--id", "0"), "from 1 to 3"), (Export("--id", "2"), Path.GetFileName(mine)),
            (Export("--name", "ü"), "--name: 'ü' has no ASCII letter"),
            (Invocation.Of("export", _scenario, "--out", _folder["out"]), "--controller: this is required"),
        ];

        Assert.All(refusals, refusal => Assert.Equal((2, true), (refusal.Run.ExitCode, refusal.Run.Error.Contains(refusal.Words))));
        Assert.Equal(before, _folder.Contents("out"));
    }

    private Invocation Export(params string[] more) =>
        Invocation.Of(["export", _scenario, "--controller", _folder["out/controller.json"], "--out", _folder["out"], .. more]);
}
