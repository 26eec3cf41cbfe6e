using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Phalanx.Cli.Commands;
using Phalanx.Files.Input;

namespace Phalanx.Cli;

/// <summary>Parses the arguments, runs a command, and turns whatever it throws into a message and an exit code.</summary>
internal static class CommandLine
{
    public static async Task<int> RunAsync(IReadOnlyList<string> arguments, Terminal terminal)
    {
        try
        {
            // Without response files, an argument that starts with '@' is just an argument.
            ParseResult parsed = Root(terminal).Parse(
                arguments.Count == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
            if (parsed.Action is not HelpAction && UsageError(parsed) is { } problem)
            {
                string command = parsed.CommandResult.Parent is null ? "phalanx" : $"phalanx {parsed.CommandResult.Command.Name}";
                throw new InputException(new Place(command), $"{problem} See '{command} --help'.");
            }

            InvocationConfiguration configuration = parsed.InvocationConfiguration;
            (configuration.Output, configuration.Error) = (terminal.Out, terminal.Error);
            (configuration.EnableDefaultExceptionHandler, configuration.ProcessTerminationTimeout) = (false, null);
            return await parsed.InvokeAsync(configuration, terminal.Stop);
        }
        catch (Exception e)
        {
            (string message, int exitCode) = Explain(e, terminal);
            await terminal.Error.WriteLineAsync(message);
            return exitCode;
        }
    }

    private static Command Root(Terminal terminal) =>
        new("phalanx", "Keeps a team of machines in formation under unknown dynamics, saturation and false-data injection.")
        {
            new HelpOption(),
            new VersionOption(),
            RunCommand.Create(terminal),
            NewCommand.Create(terminal),
            AgentCommand.Create(terminal),
            PlantCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ReproduceCommand.Create(terminal),
            SweepCommand.Create(terminal),
            MergeCommand.Create(terminal),
            SchemaCommand.Create(terminal),
            LearnCommand.Create(terminal),
        };

    private static string? UsageError(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;

        // The parser would take a misspelt option for a file name.
        IEnumerable<string> operands =
            parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(a => a.Tokens).Select(t => t.Value);
        if (operands.Concat(parsed.UnmatchedTokens).FirstOrDefault(token => token is ['-', '-', ..]) is { } option)
        {
            IEnumerable<string> options = command.Options.Select(known => known.Name).Union(["--help"]);
            return $"unknown option {Wording.Quote(option)}. {Suggestion.For(option.Split('=')[0], options)}";
        }

        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [var name, ..])
        {
            return $"unknown command {Wording.Quote(name)}. {Suggestion.For(name, command.Subcommands.Select(known => known.Name))}";
        }

        return parsed.Errors.Count > 0 ? string.Join(' ', parsed.Errors.Select(error => error.Message)) : null;
    }

    private static (string Message, int ExitCode) Explain(Exception failure, Terminal terminal) => failure switch
    {
        AggregateException { InnerException: { } inner } => Explain(inner, terminal),
        InputException => (failure.Message, ExitCode.BadInput),
        SettingException => ($"phalanx: {failure.Message}.", ExitCode.BadInput),
        OperationCanceledException when terminal.Stop.IsCancellationRequested => ("phalanx: interrupted.", ExitCode.Interrupted),
        IOException or UnauthorizedAccessException or TimeoutException => ($"phalanx: {failure.Message}", ExitCode.Failed),
        OutOfMemoryException =>
            ("phalanx: out of memory. Use fewer followers, or a smaller basis or replay stack.", ExitCode.Failed),
        _ when Environment.GetEnvironmentVariable("PHALANX_DEBUG") is { Length: > 0 } => (failure.ToString(), ExitCode.Failed),
        _ => ($"phalanx: internal error: {failure.Message} Set PHALANX_DEBUG=1 for the details of a bug report.", ExitCode.Failed),
    };
}
