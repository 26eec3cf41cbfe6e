using System.CommandLine;
using System.CommandLine.Help;
using Phalanx.App;
using Phalanx.Cli.Commands;
using Phalanx.Files.Input;

namespace Phalanx.Cli;

/// <summary>Parses the arguments, runs a command, and turns whatever it throws into a message and an exit code.</summary>
internal static class CommandLine
{
    private const string Description =
        "Keeps a team of machines in formation under unknown dynamics, saturation and false-data injection.\n"
        + "Start with 'phalanx run' for the paper's example, or 'phalanx new my.toml' for a plant of your own.";

    public static async Task<int> RunAsync(IReadOnlyList<string> arguments, Terminal terminal)
    {
        try
        {
            IReadOnlyList<string> words = arguments is [] or ["help", ..] ? [.. arguments.Skip(1), "--help"] : arguments;

            // Without response files, an argument that starts with '@' is just an argument.
            ParseResult parsed = Root(terminal).Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Action is not HelpAction && UsageError.Of(parsed) is { } problem)
            {
                string command = parsed.CommandResult.Parent is null ? "phalanx" : $"phalanx {parsed.CommandResult.Command.Name}";
                throw new InputException(new Place(command), $"{problem} See '{command} --help'.");
            }

            InvocationConfiguration configuration = parsed.InvocationConfiguration;
            configuration.Output = terminal.Out;
            configuration.Error = terminal.Error;
            configuration.EnableDefaultExceptionHandler = false;
            configuration.ProcessTerminationTimeout = null;
            return await parsed.InvokeAsync(configuration, terminal.Stop);
        }
        catch (Exception e)
        {
            (MishapKind kind, string message) = Mishap.Of(e, terminal.Stop);
            await terminal.Error.WriteLineAsync(message);
            return kind switch
            {
                MishapKind.BadInput => ExitCode.BadInput,
                MishapKind.Interrupted => ExitCode.Interrupted,
                _ => ExitCode.Failed,
            };
        }
    }

    private static Command Root(Terminal terminal) =>
        new("phalanx", Description)
        {
            new HelpOption(),
            new VersionOption(),
            RunCommand.Create(terminal),
            NewCommand.Create(terminal),
            AgentCommand.Create(terminal),
            PlantCommand.Create(terminal),
            LeadCommand.Create(terminal),
            TeamCommand.Create(terminal),
            WatchCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            SweepCommand.Create(terminal),
            BenchmarkCommand.Create(terminal),
            MergeCommand.Create(terminal),
            SchemaCommand.Create(terminal),
            LearnCommand.Create(terminal),
            ExportCommand.Create(terminal),
        };
}
