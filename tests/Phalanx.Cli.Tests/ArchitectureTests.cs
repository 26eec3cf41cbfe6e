using System.Reflection;
using ArchUnitNET.Loader;

namespace Phalanx.Cli.Tests;

public sealed class ArchitectureTests
{
    [Theory]
    [InlineData("Phalanx.Files")]
    [InlineData("Phalanx.Reports")]
    [InlineData("Phalanx.Mqtt")]
    [InlineData("Phalanx.App")]
    public void TheFoldersOfAProjectFormNoCycle(string project)
    {
        // A subfolder counts with its parent.
        string FolderOf(string space) => space[project.Length..].Split('.').ElementAtOrDefault(1) ?? "";
        var types = new ArchLoader().LoadAssembly(Assembly.Load(project)).Build().Types
            .Where(type => $"{type.Namespace.FullName}.".StartsWith($"{project}.", StringComparison.Ordinal))
            .ToDictionary(type => type.FullName, type => (Folder: FolderOf(type.Namespace.FullName), type.Dependencies));
        HashSet<(string From, string To)> uses =
        [
            .. from type in types.Values
               from dependency in type.Dependencies
               where types.TryGetValue(dependency.Target.FullName, out var target) && target.Folder != type.Folder
               select (type.Folder, types[dependency.Target.FullName].Folder),
        ];
        Assert.NotEmpty(uses);

        // Peel off the uses of folders that use nothing themselves. Whatever stays leads into a cycle.
        while (uses.Where(use => !uses.Any(next => next.From == use.To)).ToArray() is [_, ..] outermost)
        {
            uses.ExceptWith(outermost);
        }

        Assert.Empty(uses);
    }

    [Fact]
    public void TheScenarioReaderPublishesOneType() =>
        Assert.Equal("Scenario", Assert.Single(Assembly.Load("Phalanx.Files").ExportedTypes).Name);

    [Theory]
    [InlineData("Phalanx.Reports")]
    [InlineData("Phalanx.Mqtt")]
    [InlineData("Phalanx.App")]
    [InlineData("Phalanx.Cli")]
    public void OnlyTheLibraryHasPublicTypes(string project) => Assert.Empty(Assembly.Load(project).ExportedTypes);
}
