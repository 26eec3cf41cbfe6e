using Phalanx.App.Runs;
using Phalanx.Control;
using Phalanx.Files.Export;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.App.Jobs;

/// <summary>Writes a follower's frozen controller as C.</summary>
internal static class ExportJob
{
    /// <summary>What the names of the files and functions begin with: a given name, or else the scenario file's.</summary>
    /// <exception cref="InputException">The given name is of no use in C.</exception>
    public static string StemOf(ScenarioSource source, string? name) =>
        name is null ? source.Stem
        : CText.Word(name) is [_, ..] word ? word
        : throw new InputException(new Place("--name"), $"{Wording.Quote(name)} has no ASCII letter or digit to name C code by.");

    public static Answer Do(ScenarioSource source, int follower, string stem, string path, IAudience audience)
    {
        Scenario scenario = source.Load();
        int count = scenario.Formation.Followers.Count;
        SimulatedOnly.Refuse(source, scenario.Formation, "in exported C");
        if (scenario.Formation.Controller.Defense.OnSilence is not (null or SilenceRule.Extrapolate))
        {
            throw new InputException(new Place(source.File), "exported C always extrapolates a silent link. Leave out defense.on_silence.");
        }

        if (scenario.Formation.Kind == ControllerKind.Custom)
        {
            throw new InputException(new Place(source.File), "a custom law cannot be exported as C.");
        }

        if (scenario.Saved is null)
        {
            throw new InputException(new Place("--controller"), "this is required. Give the controller.json of a run.");
        }

        if (follower < 1 || follower > count)
        {
            throw new InputException(new Place("--id"), $"the scenario's followers are numbered from 1 to {count}.");
        }

        // The folder may hold other followers.
        ExportedController exported = new(stem, follower);
        using OutputFolder folder = OutputFolder.Open(path, new("export", source.Files.Paths) { Accumulates = true }, exported.FileNames);
        Rehearsal rehearsal = new(scenario.Formation, audience.Stop);
        foreach ((string file, string text) in exported.FileNames.Zip(exported.Texts(scenario, rehearsal)))
        {
            folder.Write(file, text);
        }

        folder.Commit();
        return new(Lines(scenario, exported, rehearsal, folder.Path));
    }

    private static string[] Lines(Scenario scenario, ExportedController exported, Rehearsal rehearsal, string folder)
    {
        string outcome = rehearsal.Result switch
        {
            { Status: RunStatus.Settled } and ({ HasNearMiss: true } or { IsOutOfPlace: true }) =>
                $"ends with a WARNING, {RunVerdict.Of(scenario, rehearsal.Result).Status}",
            { HasSettledLate: true } => "comes within its radius too late to be seen to stay",
            { Status: RunStatus.Settled, SettlingTime: { } time } => $"settles at {Wording.Number(time, 3)} s",
            { Failure: { } failure } => $"DIVERGES at {Wording.Number(failure.Time, 3)} s",
            _ => "does NOT settle",
        };
        (bool Holds, string Text)[] lacks =
        [
            (scenario.Formation.Controller.Safety.Distance is not null, "WARNING: the C has no safety stage, and avoids no collision."),
            (scenario.Formation.Controller.Safety.HasRoom, "WARNING: the C has no safety stage, and keeps no bound and no speed limit."),
            (scenario.Formation.Followers.Any(one => one.InputRate is not null), "WARNING: the C does not keep followers.input_rate."),
            (exported.FloatObstacle is not null, $"WARNING: {exported.FloatObstacle}"),
        ];
        string[] warnings = [.. lacks.Where(lack => lack.Holds).Select(lack => lack.Text)];
        return
        [
            $"Wrote {Wording.List(exported.FileNames)} in {folder}." + (exported.Team == "scenario" ? " --name gives other names." : ""),
            $"With the stages that the C has, the scenario {outcome}. The header lists what is left out.",
            $"Its sensors {exported.Sensors(rehearsal)}",
            .. warnings,
            .. scenario.Notes,
            $"To check it, in that folder: cc -std=c99 {string.Join(' ', exported.FileNames.Skip(1))} -lm && ./a.out",
        ];
    }
}
