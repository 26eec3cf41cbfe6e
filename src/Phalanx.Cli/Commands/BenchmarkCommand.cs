using System.CommandLine;
using Phalanx.App.Benchmarks.Problems;
using Phalanx.App.Jobs;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Sweeps;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx benchmark</c>.</summary>
internal static class BenchmarkCommand
{
    public static Command Create(Terminal terminal)
    {
        var shared = new ScenarioOptions();
        var batch = new BatchOptions();
        var suites = new Argument<string[]>("suite")
        {
            Description =
                $"{string.Join(", ", Suites.Names)}; a part of one, such as faults/spikes; or a scenario file. By default, every suite.",
        };
        Option<long?> seeds =
            Flags.Whole("--seeds", "N", "Runs each problem with this many seeds. By default, one.", 1, SweepGrid.MostRuns);
        Option<long?> firstSeed = Flags.Whole("--first-seed", "S", "The seed to count up from. By default, 0.", 0, ScenarioLimits.Seed);
        var command = new Command("benchmark", "Scores a controller on the bundled problems. The same command resumes it.")
        {
            suites, shared.Set, seeds, firstSeed, batch.Against, batch.Jobs, batch.Shard, shared.Out, shared.NoReport, batch.KeepOldRows,
        };
        command.SetAction(parsed =>
        {
            BenchmarkJob job = new(parsed.GetValue(suites) ?? [], parsed.GetValue(shared.Set) ?? [])
            {
                Seeds = (int?)parsed.GetValue(seeds),
                FirstSeed = parsed.GetValue(firstSeed),
                Against = parsed.GetValue(batch.Against),
            };
            string name = string.Join('-', job.Choices.Take(Suites.Names.Count).Select(Word).Prepend("benchmark"));
            return terminal.Tell(job.Do(batch.Read(parsed), shared.Destination(parsed, batch.FolderName(parsed, name)), terminal));
        });
        return command;
    }

    /// <summary>A choice as a part of a folder's name.</summary>
    private static string Word(string choice) =>
        string.Join('-', (File.Exists(choice) ? Path.GetFileNameWithoutExtension(choice) : choice)
            .Split(['/', '*', '?'], StringSplitOptions.RemoveEmptyEntries));
}
