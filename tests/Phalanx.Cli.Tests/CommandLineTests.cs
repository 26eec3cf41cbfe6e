namespace Phalanx.Cli.Tests;

public class CommandLineTests
{
    [Theory]
    [InlineData("rnu", "unknown command 'rnu'. Did you mean 'run'?")]
    [InlineData("run --sett a=1", "unknown option '--sett'. Did you mean '--set'?")]
    [InlineData("run --out", "--out")]
    [InlineData("run a.toml b.toml", "b.toml")]
    [InlineData("run @missing", "@missing: no such file.")]
    [InlineData("run --controller missing.json", "missing.json: no such file.")]
    [InlineData("new", "<file> is missing.")]
    [InlineData("mine.toml", "Did you mean 'run mine.toml'?")]
    [InlineData("run --seed 3", "Write --set seed=N.")]
    [InlineData("run a.toml -o x", "unknown option '-o'.")]
    [InlineData("run a.toml --set cost.R=1 cost.Q=2", "unexpected 'cost.Q=2'. Each key needs its own --set")]
    [InlineData("run platoon", "phalanx new platoon.toml --from platoon")]
    public void UsageErrorsExitWithTwo(string line, string message)
    {
        Invocation invocation = Invocation.Of(line.Split(' '));
        Assert.Equal((2, ""), (invocation.ExitCode, invocation.Out));
        Assert.Contains(message, invocation.Error);
    }

    [Theory]
    [InlineData("", "phalanx [command]")]
    [InlineData("run --help", "--controller <FILE>")]
    [InlineData("help run", "--controller <FILE>")]
    [InlineData("new -h", "paper-literal")]
    [InlineData("schema", "\"$schema\"")]
    public void HelpIsNoError(string line, string text) =>
        Assert.Contains(text, Invocation.Succeeds(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Out);
}
