using System.CommandLine;
using Phalanx.App.Sweeps;
using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;

namespace Phalanx.Cli.Commands;

/// <summary>The options of the commands that do many runs.</summary>
internal sealed class BatchOptions
{
    public Option<long?> Jobs { get; } =
        Whole("--jobs", "J", "How many runs go side by side. By default, one per core.", 1, Batch.MostJobs);

    public Option<string?> Shard { get; } =
        new("--shard") { Description = "Does only part K of N, for 'phalanx merge'.", HelpName = "K/N" };

    public Option<bool> KeepOldRows { get; } =
        new(SweepFolder.KeepOption) { Description = "Keeps rows that another build of Phalanx made, beside this one's." };

    public Option<string?> Against { get; } = new("--against")
    {
        Description = "Pairs the runs with an earlier benchmark's, and exits with 1 if these are worse beyond chance.",
        HelpName = "DIR",
    };

    public static Option<long?> Whole(string name, string helpName, string description, long least, long most) => new(name)
    {
        Description = description,
        HelpName = helpName,
        CustomParser = result =>
        {
            if (VariedKey.NumberOf(result.Tokens[0].Value) is { } number && number >= least && number <= most && double.IsInteger(number))
            {
                return (long)number;
            }

            result.AddError($"{name} must be a whole number from {least} to {most:N0}, not {Wording.Quote(result.Tokens[0].Value)}.");
            return null;
        },
    };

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
