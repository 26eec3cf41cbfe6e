using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Domain.Dependencies;
using ArchUnitNET.Loader;

namespace Phalanx.Cli.Tests;

/// <summary>The rules of docs/architecture.md for the library. Public types keep their namespaces, so types go by their folders.</summary>
public sealed partial class LibraryArchitectureTests
{
    /// <summary>The folders in order. Each may use only those before it.</summary>
    private static readonly string[] Layers =
    [
        "", "Numerics", "Graphs", "Critics", "Games", "Deadlines", "Options", "Models", "Signals", "Identification", "Learning", "Stages",
        "Control", "Simulation", "Missions", "Analysis", "Files", "Offline",
    ];

    private static readonly string Source = Path.Combine(RootAbove(new(AppContext.BaseDirectory)), "src", "Phalanx");

    private static readonly (string Path, string Folder, string Text)[] Files =
    [
        .. from path in Directory.EnumerateFiles(Source, "*.cs", SearchOption.AllDirectories)
           let parts = Path.GetRelativePath(Source, path).Split(Path.DirectorySeparatorChar)[..^1]
           where parts is not ["obj" or "bin", ..]
           select (path, string.Join('/', parts.Take(parts is ["Stages", ..] ? 2 : 1)), File.ReadAllText(path)),
    ];

    private static readonly Dictionary<string, string> Folders = Files
        .SelectMany(file => Declaration().Matches(file.Text)
            .Select(type => ($"{Space().Match(file.Text).Groups[1]}.{type.Groups[1]}", file.Folder)))
        .Distinct().ToDictionary();

    private static readonly (string From, string To, ITypeDependency How)[] Uses =
    [
        .. from type in new ArchLoader().LoadAssemblies(Load("Phalanx"), Load("Phalanx.Files"), Load("Phalanx.Mqtt")).Build().Types
           from dependency in type.Dependencies
           let to = FolderOf(dependency.Target)
           where to is not null
           select (FolderOf(type) ?? type.Assembly.Name.Split(',')[0], to, dependency),
    ];

    [Fact]
    public void EachFolderUsesOnlyThoseBeforeIt()
    {
        static int Rank(string folder) => Array.IndexOf(Layers, folder.Split('/')[0]);
        Assert.All(Folders.Values, folder => Assert.InRange(Rank(folder), 0, Layers.Length));
        AssertNone(use => Rank(use.From) >= 0 && Rank(use.To) > Rank(use.From));
    }

    [Fact]
    public void NoStageReachesIntoAnother()
    {
        Assert.Equal(8, Folders.Values.Distinct().Count(IsStage));
        AssertNone(use => IsStage(use.From) && IsStage(use.To) && use.From != use.To);
    }

    [Fact]
    public void OnlyTheSupervisorLearns() =>
        AssertNone(use => IsStage(use.From) && use.From != "Stages/Supervision" && use.To is "Identification" or "Learning");

    [Fact]
    public void OnlyTheControllerHoldsAStage()
    {
        // Exported C is a second text of the stages, and shares their formulas.
        static bool IsFormula(ITypeDependency how) => how is MethodCallDependency { TargetMember.IsStatic: true };
        Assert.Contains(Uses, use => use.From == "Control" && IsStage(use.To));
        AssertNone(use => IsStage(use.To) && !IsStage(use.From) && use.From != "Control"
            && !(use.From == "Phalanx.Files" && IsFormula(use.How)));
    }

    [Fact]
    public void OnlyTheSupervisorWritesTheDesign()
    {
        static bool Writes(ITypeDependency how) =>
            how is MethodCallDependency call && Writer().IsMatch($"{call.Target.Name}.{call.TargetMember.Name}");
        Assert.Contains(Uses, use => use.From == "Stages/Supervision" && Writes(use.How));
        AssertNone(use => Writes(use.How) && use.From is not ("Models" or "Identification" or "Learning" or "Stages/Supervision"));
    }

    [Fact]
    public void VectorInstructionsStayInNumericsAndNoCollectionIsForced()
    {
        Assert.Equal(["Numerics"], Files.Where(file => Vectors().IsMatch(file.Text)).Select(file => file.Folder).Distinct());
        Assert.DoesNotContain(Files, file => file.Text.Contains("GC.Collect", StringComparison.Ordinal));
    }

    private static System.Reflection.Assembly Load(string name) => System.Reflection.Assembly.Load(name);

    private static string RootAbove(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Phalanx.slnx")) ? folder.FullName : RootAbove(folder.Parent!);

    private static bool IsStage(string folder) => folder.StartsWith("Stages/", StringComparison.Ordinal);

    /// <summary>A nested or generic type goes with the one that is declared.</summary>
    private static string? FolderOf(IType type) => Folders.GetValueOrDefault(type.FullName.Split('+', '`', '/', '&', '[')[0]);

    private static void AssertNone(Func<(string From, string To, ITypeDependency How), bool> isWrong) =>
        Assert.Empty(Uses.Where(isWrong).Select(use => $"{use.How.Origin.Name} uses {use.How.Target.Name}").Distinct());

    [GeneratedRegex(
        @"^(?:public|internal) (?:[a-z]+ )*?(?:class|struct|record|enum|interface|delegate \S+) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    [GeneratedRegex("^namespace (.*);", RegexOptions.Multiline)]
    private static partial Regex Space();

    [GeneratedRegex(@"^((Design|PlantModel|LocalModel)\.(set_|Rescale|CopyFrom|MoveTo)|OperatingRegion\.(Observe|Include))")]
    private static partial Regex Writer();

    [GeneratedRegex(@"Intrinsics|\bQuads?\b|\bLanes\b")]
    private static partial Regex Vectors();
}
