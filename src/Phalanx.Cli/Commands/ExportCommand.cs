using System.CommandLine;
using Phalanx.Files.Export;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx export</c>.</summary>
internal static class ExportCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var id = new Option<int>("--id") { Description = "The follower to export.", HelpName = "I", DefaultValueFactory = _ => 1 };
        var name = new Option<string?>("--name")
        {
            Description = "What the names of the files and functions begin with. By default, the scenario file's.",
            HelpName = "NAME",
        };
        var command = new Command("export", "Writes a follower's frozen controller as C, for a microcontroller.")
        {
            shared.Scenario, shared.Controller, id, name, shared.Out, shared.Set,
        };
        command.SetAction(parsed =>
        {
            ScenarioSource source = shared.Source(parsed);
            Scenario scenario = source.Load();
            int follower = parsed.GetValue(id), count = scenario.Formation.Followers.Count;
            if (scenario.Saved is null)
            {
                throw new InputException(new Place("--controller"), "this is required. Give the controller.json of a run.");
            }

            if (follower < 1 || follower > count)
            {
                throw new InputException(new Place("--id"), $"the scenario's followers are numbered from 1 to {count}.");
            }

            string stem = parsed.GetValue(name) is not { } given ? source.Stem
                : CText.Word(given) is [_, ..] word ? word
                : throw new InputException(new Place("--name"), $"{Wording.Quote(given)} has no ASCII letter or digit to name C code by.");
            ExportedController exported = new(stem, follower);
            using OutputFolder folder = OutputFolder.Open(shared.Folder(parsed, $"{stem}-export"), exported.FileNames);
            Rehearsal rehearsal = new(scenario.Formation, terminal.Stop);

            // The folder may hold other followers, or the very controller.json that is being exported.
            folder.KeepEarlier();
            foreach ((string file, string text) in exported.FileNames.Zip(exported.Texts(scenario, rehearsal)))
            {
                folder.Write(file, text);
            }

            folder.Commit();
            Print(scenario, exported, rehearsal, folder.Path, terminal.Out);
            return ExitCode.Finished;
        });
        return command;
    }

    private static void Print(Scenario scenario, ExportedController exported, Rehearsal rehearsal, string folder, TextWriter output)
    {
        RunResult result = rehearsal.Result;
        string outcome = result switch
        {
            { Status: RunStatus.Settled, SettlingTime: { } time } => $"settles at {Wording.Number(time, 3)} s",
            { Status: RunStatus.Settled } => "settles",
            { Failure: { } failure } => $"DIVERGES at {Wording.Number(failure.Time, 3)} s",
            _ => "does NOT settle",
        };
        string[] warnings =
            scenario.Formation.Controller.Safety.Distance is null ? [] : ["WARNING: the C has no safety stage, and avoids no collision."];
        string[] lines =
        [
            $"Wrote {Wording.List(exported.FileNames)} in {folder}." + (exported.Team == "scenario" ? " --name gives other names." : ""),
            $"With the stages that the C has, the scenario {outcome}. The header lists what is left out.",
            $"Its sensors {exported.Sensors(rehearsal)}",
            .. warnings,
            .. scenario.Notes,
            $"To check it, in that folder: cc -std=c99 {string.Join(' ', exported.FileNames.Skip(1))} -lm && ./a.out",
        ];
        Array.ForEach(lines, line => output.WriteLine(Wording.Printable(line)));
    }
}
