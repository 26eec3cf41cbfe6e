using System.CommandLine;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Sweeps;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx sweep</c>.</summary>
internal static class SweepCommand
{
    private const int MostJobs = 1024;

    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var vary = new Option<string[]>("--vary")
        {
            Description =
                "A key and its values: KEY=A,B,C, or KEY=FROM:TO:COUNT for evenly spaced ones. May be repeated, for a grid.",
            HelpName = "KEY=VALUES",
        };
        Option<int?> seeds =
            Whole("--seeds", "N", "Runs each point with this many seeds, from the scenario's own.", SweepGrid.MostRuns);
        Option<int?> jobs = Whole("--jobs", "J", "How many runs go side by side. By default, one per core.", MostJobs);
        var shard = new Option<string?>("--shard") { Description = "Does only part K of N, for 'phalanx merge'.", HelpName = "K/N" };
        var command = new Command("sweep", "Runs a scenario over a grid of values and seeds. The same command resumes it.")
        {
            shared.Scenario, vary, seeds, jobs, shard, shared.Out, shared.Set, shared.NoReport,
        };
        command.SetAction(parsed =>
        {
            var grid = new SweepGrid(parsed.GetValue(vary) ?? [], parsed.GetValue(seeds) ?? 1);
            Shard? part = parsed.GetValue(shard) is { } text ? Shard.Parse(text) : null;
            ScenarioSource source = shared.Source(parsed);
            var sweep = new Sweep(source, parsed.GetValue(shared.Set) ?? [], grid, part ?? Shard.Whole, terminal.Stop);
            string name = Path.Join($"{source.Stem}-sweep", part is { } each ? $"shard-{each.Number}-of-{each.Count}" : null);
            int threads = parsed.GetValue(jobs) ?? Environment.ProcessorCount;
            return Run(sweep, threads, shared.Folder(parsed, name), !parsed.GetValue(shared.NoReport), terminal);
        });
        return command;
    }

    private static Option<int?> Whole(string name, string helpName, string description, int most) => new(name)
    {
        Description = description,
        HelpName = helpName,
        CustomParser = result =>
        {
            if (VariedKey.NumberOf(result.Tokens[0].Value) is { } number && number >= 1 && number <= most && double.IsInteger(number))
            {
                return (int)number;
            }

            result.AddError($"{name} must be a whole number from 1 to {most:N0}, not {Wording.Quote(result.Tokens[0].Value)}.");
            return null;
        },
    };

    private static int Run(Sweep sweep, int jobs, string path, bool hasReport, Terminal terminal)
    {
        using SweepFolder folder = SweepFolder.Open(path, sweep.Plan, hasReport ? [ReportFile.Name] : []);
        foreach (string note in sweep.Notes)
        {
            terminal.Error.WriteLine(Wording.Printable(note));
        }

        if (folder.Pending is { Length: > 0 } pending)
        {
            var progress = new SweepProgress(folder.Rows.Count(), pending.Length, terminal, TimeProvider.System);
            folder.Commit();
            progress.Watch(finished => sweep.Run(
                pending,
                jobs,
                row =>
                {
                    folder.Append(row);
                    finished();
                },
                terminal.Stop));
        }

        return SweepResults.Finish(sweep.Plan, folder, hasReport, terminal);
    }
}
