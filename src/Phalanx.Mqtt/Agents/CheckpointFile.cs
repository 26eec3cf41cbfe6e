using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>One agent's checkpoint on disk: a controller.json with a <c>checkpoint</c> member that says whose it is.</summary>
internal sealed class CheckpointFile(string path, Scenario scenario, int id, Design design)
{
    private const int Version = 1;
    private const int MostBytes = 16 << 20;
    private const string Advice = "Move it away, or name another file with --checkpoint.";
    private string? _runOnDisk;

    public string Path => path;

    public Disk Disk { get; init; } = Disk.Real;

    private string Draft => $"{path}.phalanx-draft";

    /// <summary>A name of its own for each team and design, so that no two can meet in one file.</summary>
    public static string UsualPath(string stem, Topics topics, int id, Design design) => System.IO.Path.Join(
        "results", $"{stem}-checkpoints", $"agent-{id}-{Design.Digest(topics.Prefix + design.DigestOf(Design.OfPolicy))}.json");

    /// <summary>The checkpoint; null if there is none yet.</summary>
    /// <exception cref="InputException">The file is something else, is damaged, or is another agent's or scenario's.</exception>
    public Checkpoint? Read()
    {
        if (!System.IO.Path.Exists(path))
        {
            return null;
        }

        (TableNode root, TableNode header) = ReadOurs(path) ?? throw Refusal("this is not a checkpoint, or is damaged.");
        if (header["format"] is not NumberNode { Value: Version })
        {
            throw Refusal($"this checkpoint is not in format {Version}, which this Phalanx reads.");
        }

        if (header["id"] is not NumberNode owner || header["step"] is not NumberNode { Value: >= 0 and <= Fields.LargestWhole } step
            || header["run"] is not TextNode run || header["design"] is not TableNode digests)
        {
            throw Refusal("this checkpoint is damaged.");
        }

        if (owner.Value != id)
        {
            throw Refusal($"this is the checkpoint of agent {owner.Describe()}, not of agent {id}.");
        }

        if (design.Differences(Design.From(part => (digests[part] as TextNode)?.Value ?? ""), Design.OfPolicy) is [_, ..] parts)
        {
            throw Refusal($"this checkpoint was learned under a scenario that differs in {Wording.List(parts)}.");
        }

        SavedController saved = scenario.Model.ReadController(root);
        try
        {
            _ = AgentController.Resume(scenario.Formation.SetupOf(id), saved, scenario.Formation.Controller);
        }
        catch (SettingException e)
        {
            throw Refusal($"this checkpoint cannot be resumed: {e.Message}.");
        }

        _runOnDisk = run.Value;
        return new(run.Value, (long)step.Value, saved);
    }

    /// <summary>Finds out, before there is anything to lose, whether the file can be written.</summary>
    /// <exception cref="InputException">It cannot.</exception>
    public void RequireWritable()
    {
        try
        {
            CreateDraft(FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                new Place(path),
                $"cannot write a checkpoint here. Name a file with --checkpoint, or give --no-checkpoint. {e.Message}");
        }
    }

    /// <summary>Replaces the file whole, so a crash or power cut leaves the old or the new. Another run's is kept beside it.</summary>
    public void Write(Checkpoint checkpoint)
    {
        JsonObject json = scenario.Model.FileOf([checkpoint.Controller]).ToJson();
        json["checkpoint"] = new JsonObject
        {
            ["format"] = Version,
            ["id"] = id,
            ["run"] = checkpoint.Run,
            ["step"] = checkpoint.Step,
            ["design"] = design.ToJson(),
        };

        string previous = $"{path}.previous";
        if (_runOnDisk is not null && _runOnDisk != checkpoint.Run && File.Exists(path)
            && (!System.IO.Path.Exists(previous) || ReadOurs(previous) is not null))
        {
            // A copy, since a move would leave no checkpoint until the next.
            File.Copy(path, Draft, overwrite: true);
            Disk.Publish(Draft, previous, overwrite: true);
        }

        using (FileStream draft = CreateDraft(FileOptions.None))
        {
            JsonText.Write(draft, json);
        }

        Disk.Publish(Draft, path, overwrite: true);
        _runOnDisk = checkpoint.Run;
    }

    private static (TableNode Root, TableNode Header)? ReadOurs(string file)
    {
        try
        {
            return JsonReader.Read(TextFile.Read(file, MostBytes), file) is TableNode root && root["checkpoint"] is TableNode header
                ? (root, header)
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private FileStream CreateDraft(FileOptions options)
    {
        if (System.IO.Path.GetFileName(path).Length == 0)
        {
            throw new IOException("This is not the name of a file.");
        }

        Disk.CreateFolder(Disk.FolderOf(path));
        return new(Draft, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 0, options);
    }

    private InputException Refusal(string problem) => new(new Place(path), $"{problem} {Advice}");
}
