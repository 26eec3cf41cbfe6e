using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Results;

/// <summary>Writes the files of one run into a folder, which the caller may add to and then commits.</summary>
internal sealed class RunFiles(Scenario scenario, OutputFolder folder) : IDisposable
{
    public const string ScenarioName = "scenario.toml";

    private readonly TrajectoryWriter _trajectory = new(folder.Create(TrajectoryWriter.Name), scenario.Model);
    private readonly WeightsWriter _weights = new(folder.Create(WeightsWriter.Name), scenario.Formation.Steps);

    public static IReadOnlyList<string> Names { get; } =
        [TrajectoryWriter.Name, WeightsWriter.Name, Summary.Name, ControllerFile.Name, ScenarioName];

    /// <summary>Takes one step of the run.</summary>
    public void Observe(Snapshot snapshot)
    {
        _trajectory.Observe(snapshot);
        _weights.Observe(snapshot);
    }

    /// <summary>Writes what is left, and closes every file.</summary>
    public void Finish(RunResult result, JsonObject summary)
    {
        _trajectory.Flush();
        _weights.Flush();
        Dispose();
        folder.Write(Summary.Name, summary);

        // Frozen controllers are written as they were read, because the filled-in scenario names this copy.
        if (scenario.Saved is not null || result.Controllers.Count > 0)
        {
            folder.Write(ControllerFile.Name, (scenario.Saved ?? scenario.Model.FileOf(result.Controllers)).ToJson());
        }

        folder.Write(ScenarioName, scenario.FilledIn());
    }

    public void Dispose()
    {
        _trajectory.Dispose();
        _weights.Dispose();
    }
}
