using System.CommandLine;
using Phalanx.App;
using Phalanx.App.Jobs;
using Phalanx.Files.Input;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx merge</c>.</summary>
internal static class MergeCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        shared.Out.Description = "The folder for the results. By default, the one folder that holds the shards.";
        var folders = new Argument<string[]>("folders")
        {
            Description = "The shards' folders, or a folder that holds them.",
            Arity = ArgumentArity.OneOrMore,
        };
        var batch = new BatchOptions();
        var command = new Command("merge", "Joins the shards of a sweep or a benchmark into the result of the whole.")
        {
            folders, shared.Out, shared.NoReport, batch.Against, batch.KeepOldRows,
        };
        command.SetAction(parsed =>
        {
            string[] paths = parsed.GetRequiredValue(folders);
            string path = parsed.GetValue(shared.Out) ?? (paths is [var parent]
                ? parent
                : throw new InputException(new Place("phalanx merge"), "name a folder for the result with --out."));
            Destination destination = new(path, !parsed.GetValue(shared.NoReport));
            return terminal.Tell(MergeJob.Do(paths, parsed.GetValue(batch.KeepOldRows), parsed.GetValue(batch.Against), destination));
        });
        return command;
    }
}
