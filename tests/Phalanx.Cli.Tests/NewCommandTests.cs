namespace Phalanx.Cli.Tests;

public sealed class NewCommandTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheStarterSettlesAsItIs()
    {
        Invocation.Succeeds("new", _folder["mine/carts.toml"]);
        Assert.Single(_folder.Contents());
        Assert.Contains(
            " settled at ", Invocation.Succeeds("run", _folder["mine/carts.toml"], "--out", _folder["out"], "--no-report").Out);
    }

    [Fact]
    public void AFileThatExistsIsLeftAlone()
    {
        Assert.Equal(2, Invocation.Of("new", _folder.Write("mine.toml", "mine")).ExitCode);
        Assert.Equal("mine", Assert.Single(_folder.Contents()).Value);
    }

    [Fact]
    public void AMisspeltExampleGetsASuggestion()
    {
        Invocation.Refused("Did you mean 'diesel'?", "new", _folder["mine.toml"], "--from", "deisel");
        Assert.Empty(_folder.Contents());
    }
}
