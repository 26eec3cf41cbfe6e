using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.App;

/// <summary>This build of Phalanx.</summary>
internal static class Build
{
    /// <summary>
    /// The version, and a hash of the code that decides a run's numbers. The compiler derives a module's id from its code.
    /// </summary>
    public static string Name { get; } = $"{typeof(Build).Assembly.GetName().Version!.ToString(3)}+"
        + Digest.Of(new[] { typeof(Simulator), typeof(Scenario), typeof(Build) }.Select(type => $"{type.Module.ModuleVersionId}"))[..12];
}
