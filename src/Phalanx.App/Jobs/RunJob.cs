using Phalanx.App.Runs;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.App.Jobs;

/// <summary>Simulates a scenario, and writes its results.</summary>
internal static class RunJob
{
    public static Answer Do(ScenarioSource source, Destination destination, IAudience audience)
    {
        Scenario scenario = source.Load();
        using OutputFolder folder = RunOutput.Open("run", scenario, destination);
        return Do(scenario, folder, destination.HasReport, Environment.ProcessorCount, audience);
    }

    public static Answer Do(Scenario scenario, ResultFiles files, bool hasReport, int threads, IAudience audience)
    {
        using RunOutput output = new(scenario, files, hasReport);
        double steps = scenario.Formation.Steps;
        RunResult result = audience.WithProgress("Simulating", progress => Simulator.Run(
            scenario.Formation,
            threads,
            snapshot =>
            {
                output.Observe(snapshot);
                progress(snapshot.Step / steps);
            },
            audience.Stop));
        return output.Finish(result, stop: audience.Stop);
    }
}
