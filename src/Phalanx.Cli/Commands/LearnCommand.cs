using System.CommandLine;
using Phalanx.App.Jobs;
using static Phalanx.Cli.Commands.Flags;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx learn</c>.</summary>
internal static class LearnCommand
{
    public static Command Create(Terminal terminal)
    {
        var paths = new Argument<string[]>("log")
        {
            Description = "One or more CSV files, of one kind of machine.",
            Arity = ArgumentArity.OneOrMore,
        };
        var shared = new ScenarioOptions();
        Option<string[]> lift = new("--lift") { HelpName = "EXPR", Description = "One more feature, as in 'sin(angle)'. May be repeated." };
        Option[] own =
        [
            Text("--states", "A,B", "The states: columns, or rate(COLUMN).", isRequired: true),
            Text("--inputs", "U", "The columns that hold the inputs.", isRequired: true),
            Text("--input-limit", "L", "The largest input: one number, or one per input."),
            Text("--input-range", "LOW:HIGH", "In place of --input-limit, as in 0:100: one range, or one per input."),
            Text("--time", "T", "The column that holds the time. By default, t or time."),
            lift,
            Text("--operating-point", "X", "The state to hold, as in pi,0 or angle=pi. By default, the origin if it suits."),
            Text("--Q", "Q", "The weight of the state error: one number, or one per state. By default, 1."),
            Text("--R", "R", "The weight of the input: one number, or one per input. By default, 1."),
            Text("--control-period", "SECONDS", "The period that the controller will run at. By default, the log's."),
            Text("--window", "SECONDS", "The length of an integral window. By default, chosen from the noise."),
            Text("--input-hold", "held|sampled", "What inputs do between rows. By default, whichever fits better."),
            Text("--agent", "I", "The agents of a trajectory.csv to learn from. By default, all followers."),
            Text("--from", "SECONDS", "Leaves out the rows before this time, counted from the first row."),
            Text("--until", "SECONDS", "Leaves out the rows after this time."),
            Text("--time-unit", "UNIT", "s, ms, us, ns, min, h, or a number of seconds. By default, what the file shows."),
            Text("--sample-period", "SECONDS", "Takes the rows as evenly spaced, and ignores time stamps."),
        ];
        var command = new Command("learn", "Learns a model and a controller from recorded data.") { paths };
        own.Concat([shared.Out, shared.NoReport]).ToList().ForEach(command.Add);
        command.SetAction(parsed =>
        {
            string[] files = parsed.GetRequiredValue(paths);
            LearnJob job = new(files, new(parsed.GetValue<string?>), parsed.GetValue(lift) ?? []);
            return terminal.Tell(job.Do(shared.Destination(parsed, Path.GetFileNameWithoutExtension(files[0]) + "-learned"), terminal));
        });
        return command;
    }
}
