using System.CommandLine;
using Phalanx.App;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx new</c>.</summary>
internal static class NewCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("file") { Description = "The scenario file to write. It must not exist yet." };
        var from = Flags.Text("--from", "EXAMPLE", $"The example to copy: {string.Join(", ", Examples.Names)}.");
        var command = new Command("new", "Writes a commented scenario to edit.") { file, from };
        command.SetAction(parsed =>
        {
            string path = parsed.GetRequiredValue(file);
            Write(path, ExampleCopy.Of(parsed.GetValue(from) ?? Examples.Starter));
            terminal.Out.WriteLine($"Wrote {path}. Edit it, then: {ShellCommand.Of(["run", path])}");
            return ExitCode.Finished;
        });
        return command;
    }

    private static void Write(string path, string text)
    {
        if (Path.Exists(path) || Path.GetFileName(path).Length == 0)
        {
            throw new InputException(
                new Place(path), Path.Exists(path) ? "this already exists. Choose another name." : "name a file to write.");
        }

        string draft = $"{path}.{Path.GetRandomFileName()}";
        try
        {
            Disk.Real.CreateFolder(Disk.FolderOf(path));
            File.WriteAllText(draft, text);
            Disk.Real.Publish(draft, path, overwrite: false);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }

            throw new InputException(new Place(path), $"cannot write this file. {e.Message}");
        }
    }
}
