using System.CommandLine;
using Phalanx.App.Sweeps;
using Phalanx.Files.Sweeps;

namespace Phalanx.Cli.Commands;

/// <summary>The options of the commands that do many runs.</summary>
internal sealed class BatchOptions
{
    public Option<long?> Jobs { get; } =
        Flags.Whole("--jobs", "J", "How many runs go side by side. By default, one per core.", 1, Batch.MostJobs);

    public Option<string?> Shard { get; } = Flags.Text("--shard", "K/N", "Does only part K of N, for 'phalanx merge'.");

    public Option<bool> KeepOldRows { get; } =
        new(SweepFolder.KeepOption) { Description = "Keeps rows that another build of Phalanx made, beside this one's." };

    public Option<string?> Against { get; } =
        Flags.Text("--against", "DIR", "Pairs the runs with an earlier benchmark's, and exits with 1 if these are worse beyond chance.");

    public Batch Read(ParseResult parsed) => new(
        (int?)parsed.GetValue(Jobs) ?? Environment.ProcessorCount,
        parsed.GetValue(Shard) is { } text ? Files.Sweeps.Shard.Parse(text) : Files.Sweeps.Shard.Whole,
        parsed.GetValue(KeepOldRows));

    /// <summary>The name of the default folder. Each shard has one of its own inside that of the whole.</summary>
    public string FolderName(ParseResult parsed, string whole) =>
        parsed.GetValue(Shard) is not null && Read(parsed).Shard is var part
            ? Path.Join(whole, $"shard-{part.Number}-of-{part.Count}")
            : whole;
}
