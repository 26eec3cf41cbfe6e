using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Tests;

/// <summary>The scenarios in Cases/, where the build also puts the benchmark's machines.</summary>
internal static class Case
{
    public static string PathOf(string name) => Path.Join(AppContext.BaseDirectory, "Cases", $"{name}.toml");

    public static Formation Load(string name, params string[] settings) =>
        ScenarioSource.FromFile(PathOf(name)).With(settings).Load().Formation;
}
