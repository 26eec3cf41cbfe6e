using System.CommandLine;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx schema</c>.</summary>
internal static class SchemaCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("schema", "Prints the JSON Schema of scenario files, for editors.");
        command.SetAction(_ => terminal.Out.Write(JsonText.Spell(ScenarioSchema.Build())));
        return command;
    }
}
