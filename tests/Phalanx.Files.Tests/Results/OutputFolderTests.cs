using Phalanx.Files.Input;
using Phalanx.Files.Results;

namespace Phalanx.Files.Tests.Results;

public sealed class OutputFolderTests : IDisposable
{
    private static readonly Author Run = new("run");
    private readonly TemporaryFolder _temporary = new();

    public void Dispose() => _temporary.Dispose();

    [Fact]
    public void EveryFileIsFlushedBeforeItGetsItsNameAndItsFolderAfterwards()
    {
        WatchedDisk disk = new(_temporary.Path);
        string[] names = [OutputFolder.SweepName, "runs.csv"];
        using (OutputFolder folder = OutputFolder.Open(disk, _temporary["a/b"], Run, names))
        {
            Assert.Equal(["flush .", "flush a"], disk.Steps);
            Array.ForEach(names, name => folder.Write(name, "text"));
            folder.Commit();
        }

        foreach (string name in names.Append(OutputFolder.ListName))
        {
            int moved = disk.Steps.IndexOf($"move a/b/{name}");
            Assert.Contains($"flush a/b/{OutputFolder.StagingName}/new/{name}", disk.Steps[..moved]);
            Assert.Contains("flush a/b", disk.Steps[moved..]);
        }
    }

    [Fact]
    public void NewResultsReplaceAllTheOldAndNothingElse()
    {
        Publish("first", "a.csv", "b.html");
        _temporary.Write("out/notes.txt", "mine");
        Publish("second", "a.csv");
        Assert.Equal(
            new SortedDictionary<string, string> { [".phalanx-files"] = "# run\na.csv\n", ["a.csv"] = "second", ["notes.txt"] = "mine" },
            _temporary.Contents("out"));
    }

    [Fact]
    public void AFileThatIsNotOursIsRefusedBeforeAnyWork()
    {
        Publish("first", "a.csv");
        _temporary.Write("out/b.html", "mine");
        var before = _temporary.Contents();
        Assert.Contains(
            "b.html: this was not written by Phalanx",
            Assert.Throws<InputException>(() => OutputFolder.Open(_temporary["out"], Run, "b.html")).Message);
        Assert.Equal(before, _temporary.Contents());
    }

    [Fact]
    public void WithoutACommitNothingChanges()
    {
        Publish("first", "a.csv");
        var before = _temporary.Contents();
        foreach (string name in new[] { "out", "new" })
        {
            using OutputFolder folder = OutputFolder.Open(_temporary[name], Run);
            folder.Write("a.csv", "half");
        }

        Assert.Equal(before, _temporary.Contents());
        Assert.False(Directory.Exists(_temporary["new"]));
    }

    [Fact]
    public void ACommitThatFailsHalfWayPutsTheEarlierFilesBack()
    {
        Publish("first", "a.csv", "b.csv");
        var before = _temporary.Contents();
        using (OutputFolder folder = OutputFolder.Open(_temporary["out"], Run))
        {
            folder.Write("a.csv", "second");
            folder.Write("b.csv", "second");

            // Blocks the last move of the commit.
            _temporary.Write($"out/{OutputFolder.StagingName}/new/replaced/obstacle", "");
            Assert.ThrowsAny<IOException>(folder.Commit);
        }

        Assert.Equal(before, _temporary.Contents());
    }

    [Fact]
    public void ACommitCutShortByACrashIsUndoneByTheNextRun()
    {
        Publish("first", "a.csv", "b.csv");
        var before = _temporary.Contents();
        _temporary.Write($"out/{OutputFolder.StagingName}/earlier/a.csv", "first");
        _temporary.Write($"out/{OutputFolder.StagingName}/new/b.csv", "second");
        _temporary.Write("out/a.csv", "second");
        OutputFolder.Open(_temporary["out"], Run).Dispose();
        Assert.Equal(before, _temporary.Contents());
    }

    [Fact]
    public void TwoRunsCannotShareAFolder()
    {
        using OutputFolder first = OutputFolder.Open(_temporary["out"], Run);
        first.Write("a.csv", "first");
        Assert.Contains("another run", Assert.Throws<InputException>(() => OutputFolder.Open(_temporary["out"], Run)).Message);
        first.Commit();
        Assert.Equal("first", File.ReadAllText(_temporary["out/a.csv"]));
    }

    [Fact]
    public void TheListCannotClaimFilesOutsideTheFolder()
    {
        _temporary.Write("thesis.tex", "mine");
        _temporary.Write("out/.phalanx-files", $"../thesis.tex\n{_temporary["thesis.tex"]}\n..\n\n");
        Publish("first", "a.csv");
        Assert.Equal("mine", File.ReadAllText(_temporary["thesis.tex"]));
    }

    [Theory]
    [InlineData("file")]
    [InlineData("file/below")]
    public void APathThatCannotBeAFolderIsBadInput(string path)
    {
        _temporary.Write("file", "mine");
        Assert.Contains("--out", Assert.Throws<InputException>(() => OutputFolder.Open(_temporary[path], Run)).Message);
    }

    private void Publish(string text, params string[] names)
    {
        using OutputFolder folder = OutputFolder.Open(_temporary["out"], Run, names);
        Array.ForEach(names, name => folder.Write(name, text));
        folder.Commit();
    }
}
