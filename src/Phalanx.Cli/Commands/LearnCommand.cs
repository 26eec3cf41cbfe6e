using System.CommandLine;
using Phalanx.App.Jobs;
using Phalanx.Files.Logs;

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
        var own = new LearnOptions();
        var command = new Command("learn", "Learns a model and a controller from recorded data.") { paths };
        own.All.Concat([shared.Out, shared.NoReport]).ToList().ForEach(command.Add);
        command.SetAction(parsed =>
        {
            string[] files = parsed.GetRequiredValue(paths);
            LogRequest request = own.Request(parsed);
            LearnJob job = new(files, request, own.Lifts(parsed), lifting => own.Learning(parsed, request, lifting));
            return terminal.Tell(job.Do(shared.Destination(parsed, Path.GetFileNameWithoutExtension(files[0]) + "-learned"), terminal));
        });
        return command;
    }
}
