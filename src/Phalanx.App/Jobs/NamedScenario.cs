using Phalanx.App.Benchmarks.Problems;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;

namespace Phalanx.App.Jobs;

/// <summary>Finds the scenario that a user names.</summary>
internal static class NamedScenario
{
    /// <summary>A file, or a problem of the benchmark. Without a name, the paper's example.</summary>
    /// <exception cref="InputException">There is none such, or it cannot be read.</exception>
    public static ScenarioSource Open(string? path) => path is null ? ScenarioSource.FromExample(Examples.Paper) : Read(path);

    private static ScenarioSource Read(string path)
    {
        if (path.StartsWith(Problem.Scheme, StringComparison.Ordinal) && !Path.Exists(path))
        {
            return Catalog.Open(path);
        }

        string? hint =
            Path.Exists(path) ? null
            : File.Exists(path + ".toml") ? $"Did you mean {Wording.Quote(path + ".toml")}?"
            : Examples.Names.Contains(path) ? $"To get the example of this name: phalanx new {path}.toml --from {path}"
            : null;
        return hint is null ? ScenarioSource.FromFile(path) : throw new InputException(new Place(path), $"no such file. {hint}");
    }
}
