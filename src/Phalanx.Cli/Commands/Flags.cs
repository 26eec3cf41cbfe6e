using System.CommandLine;
using Phalanx.Files.Input;
using Phalanx.Files.Sweeps;

namespace Phalanx.Cli.Commands;

/// <summary>Makes the options that take one value.</summary>
internal static class Flags
{
    public static Option<string?> Text(string name, string helpName, string description, bool isRequired = false) =>
        new(name) { Description = description, HelpName = helpName, Required = isRequired };

    public static Option<double?> Seconds(string name, string description) => new(name) { Description = description, HelpName = "SECONDS" };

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
}
