using System.CommandLine;
using System.CommandLine.Parsing;
using Phalanx.Files.Input;

namespace Phalanx.Cli;

/// <summary>Says what is wrong with a command line, and what was probably meant.</summary>
internal static class UsageError
{
    /// <summary>The first problem, or null if there is none.</summary>
    public static string? Of(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string[] options = [.. command.Options.Select(known => known.Name).Union(["--help"])];

        // The parser would take a misspelt option for a file name.
        string[] operands = [.. parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(a => a.Tokens).Select(t => t.Value)];
        string? option = operands.FirstOrDefault(token => token is ['-', '-', ..])
            ?? parsed.UnmatchedTokens.FirstOrDefault(token => token is ['-', '-' or (>= 'a' and <= 'z'), ..]);
        if (option is not null)
        {
            return $"unknown option {Wording.Quote(option)}. {InsteadOfOption(option.Split('=')[0], options)}";
        }

        if (parsed.UnmatchedTokens is [var word, ..])
        {
            return command.Subcommands.Count > 0
                ? $"unknown command {Wording.Quote(word)}. {InsteadOfCommand(word, command)}"
                : $"unexpected {Wording.Quote(word)}."
                    + (options.Contains("--set") ? " Each key needs its own --set KEY=VALUE, in quotes if it has spaces." : "");
        }

        return operands.Length == 0 && command.Arguments is [{ Arity.MinimumNumberOfValues: > 0 } missing]
            ? $"<{missing.Name}> is missing. {missing.Description}"
            : parsed.Errors.Count > 0 ? string.Join(' ', parsed.Errors.Select(error => error.Message)) : null;
    }

    private static string InsteadOfOption(string name, string[] options) =>
        name == "--seed" && options.Contains("--set") && !options.Contains("--seeds")
            ? "Write --set seed=N."
            : Suggestion.For(name, options);

    private static string InsteadOfCommand(string name, Command root) =>
        name.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)
            ? $"Did you mean {Wording.Quote($"run {name}")}?"
            : Suggestion.For(name, root.Subcommands.Select(known => known.Name));
}
