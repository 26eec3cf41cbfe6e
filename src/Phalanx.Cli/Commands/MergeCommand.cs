using System.CommandLine;
using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;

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
        var command = new Command("merge", "Joins the shards of a sweep into the result of the whole.")
        {
            folders, shared.Out, shared.NoReport,
        };
        command.SetAction(parsed =>
        {
            string[] paths = parsed.GetRequiredValue(folders);
            var shards = ShardSet.Read(paths);
            string path = parsed.GetValue(shared.Out) ?? (paths is [var parent]
                ? parent
                : throw new InputException(new Place("phalanx merge"), "name a folder for the result with --out."));
            bool hasReport = !parsed.GetValue(shared.NoReport);
            using SweepFolder folder = SweepFolder.Open(path, shards.Plan, hasReport ? [ReportFile.Name] : []);
            folder.Adopt(shards.Rows);
            return SweepResults.Finish(shards.Plan, folder, hasReport, terminal);
        });
        return command;
    }
}
