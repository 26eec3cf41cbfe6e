using Phalanx.Files.Input;
using Phalanx.Files.Results;

namespace Phalanx.Files.Tests.Results;

public sealed class OutputFolderTests : IDisposable
{
    private readonly TemporaryFolder temporary = new();

    public void Dispose() => temporary.Dispose();

    [Fact]
    public void NewResultsReplaceAllTheOldAndNothingElse()
    {
        Publish("first", "a.csv", "b.html");
        temporary.Write("out/notes.txt", "mine");
        Publish("second", "a.csv");
        Assert.Equal(new SortedDictionary<string, string> { [".phalanx-files"] = "a.csv\n", ["a.csv"] = "second", ["notes.txt"] = "mine" },
            temporary.Contents("out"));
    }

    [Fact]
    public void AFileThatIsNotOursIsRefusedBeforeAnyWork()
    {
        Publish("first", "a.csv");
        temporary.Write("out/b.html", "mine");
        var before = temporary.Contents();
        Assert.Contains("b.html: this was not written by Phalanx", Assert.Throws<InputException>(() => OutputFolder.Open(temporary["out"], "b.html")).Message);
        Assert.Equal(before, temporary.Contents());
    }

    [Fact]
    public void WithoutACommitNothingChanges()
    {
        Publish("first", "a.csv");
        var before = temporary.Contents();
        foreach (string name in new[] { "out", "new" })
        {
            using OutputFolder folder = OutputFolder.Open(temporary[name]);
            folder.Write("a.csv", "half");
        }

        Assert.Equal(before, temporary.Contents());
        Assert.False(Directory.Exists(temporary["new"]));
    }

    [Fact]
    public void ACommitThatFailsHalfWayPutsTheEarlierFilesBack()
    {
        Publish("first", "a.csv", "b.csv");
        var before = temporary.Contents();
        using (OutputFolder folder = OutputFolder.Open(temporary["out"]))
        {
            folder.Write("a.csv", "second");
            folder.Write("b.csv", "second");

            // Blocks the last move of the commit.
            temporary.Write($"out/{OutputFolder.StagingName}/new/replaced/obstacle", "");
            Assert.ThrowsAny<IOException>(folder.Commit);
        }

        Assert.Equal(before, temporary.Contents());
    }

    [Fact]
    public void ACommitCutShortByACrashIsUndoneByTheNextRun()
    {
        Publish("first", "a.csv", "b.csv");
        var before = temporary.Contents();
        temporary.Write($"out/{OutputFolder.StagingName}/earlier/a.csv", "first");
        temporary.Write($"out/{OutputFolder.StagingName}/new/b.csv", "second");
        temporary.Write("out/a.csv", "second");
        OutputFolder.Open(temporary["out"]).Dispose();
        Assert.Equal(before, temporary.Contents());
    }

    [Fact]
    public void TwoRunsCannotShareAFolder()
    {
        using OutputFolder first = OutputFolder.Open(temporary["out"]);
        first.Write("a.csv", "first");
        Assert.Contains("another run", Assert.Throws<InputException>(() => OutputFolder.Open(temporary["out"])).Message);
        first.Commit();
        Assert.Equal("first", File.ReadAllText(temporary["out/a.csv"]));
    }

    [Fact]
    public void TheListCannotClaimFilesOutsideTheFolder()
    {
        temporary.Write("thesis.tex", "mine");
        temporary.Write("out/.phalanx-files", $"../thesis.tex\n{temporary["thesis.tex"]}\n..\n\n");
        Publish("first", "a.csv");
        Assert.Equal("mine", File.ReadAllText(temporary["thesis.tex"]));
    }

    [Theory]
    [InlineData("file")]
    [InlineData("file/below")]
    public void APathThatCannotBeAFolderIsBadInput(string path)
    {
        temporary.Write("file", "mine");
        Assert.Contains("--out", Assert.Throws<InputException>(() => OutputFolder.Open(temporary[path])).Message);
    }

    private void Publish(string text, params string[] names)
    {
        using OutputFolder folder = OutputFolder.Open(temporary["out"], names);
        Array.ForEach(names, name => folder.Write(name, text));
        folder.Commit();
    }
}
