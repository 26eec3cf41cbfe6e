using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Files.Results;

/// <summary>Writes the files of one run among those that the caller may add to and then commits.</summary>
internal sealed class RunFiles(Scenario scenario, ResultFiles folder) : IDisposable
{
    public const string ScenarioName = "scenario.toml";

    /// <summary>Takes the scenario as it ran, if that is not the scenario.toml which the run read from its own folder.</summary>
    private const string SecondScenarioName = "scenario-as-run.toml";

    private readonly TrajectoryWriter _trajectory = new(
        folder.CreateTable(
            TrajectoryWriter.Name,
            TrajectoryWriter.HeaderOf(scenario.Model),
            (scenario.Formation.Steps + 1) * (scenario.Formation.Followers.Count + 1)),
        scenario.Model);
    private readonly WeightsWriter _weights = new(folder.Create(WeightsWriter.Name), scenario.Formation.Steps);

    /// <summary>The files that a run writes. An earlier scenario or controller that it reads from the folder is left as it is.</summary>
    public static IEnumerable<string> Names(string folder, Author author)
    {
        bool Stays(string name) => author.IsReading(Path.Join(folder, name)) && FileList.Read(folder).ContainsKey(name);
        string[] names = [TrajectoryWriter.Name, WeightsWriter.Name, Summary.Name, Stays(ScenarioName) ? SecondScenarioName : ScenarioName];
        return Stays(ControllerFile.Name) ? names : [.. names, ControllerFile.Name];
    }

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
        // A custom law has no policy to save.
        if ((scenario.Saved is not null || (result.Controllers.Count > 0 && scenario.Formation.Kind != ControllerKind.Custom))
            && folder.PathIfRead(ControllerFile.Name) is null)
        {
            folder.Write(ControllerFile.Name, (scenario.Saved ?? scenario.Model.FileOf(result.Controllers)).ToJson());
        }

        string filledIn = scenario.FilledIn();
        if (folder.PathIfRead(ScenarioName) is not { } read)
        {
            folder.Write(ScenarioName, filledIn);
        }
        else if (File.ReadAllText(read) != filledIn)
        {
            folder.Write(SecondScenarioName, filledIn);
        }
    }

    public void Dispose()
    {
        _trajectory.Dispose();
        _weights.Dispose();
    }
}
