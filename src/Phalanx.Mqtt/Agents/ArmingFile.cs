using System.Text;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>An agent's copy of its team's arming, so that a team stays disarmed when its agents and its broker all restart.</summary>
internal sealed class ArmingFile(string path)
{
    private const int MostBytes = 4096;

    public string Path => path;

    /// <summary>Beside the checkpoint. The usual name holds no digest of the design: editing a scenario must not arm a team.</summary>
    public static string PathFor(AgentOptions options, string stem, Topics topics) => options.Checkpoint is { } checkpoint
        ? $"{checkpoint}.arming"
        : System.IO.Path.Join("results", $"{stem}-checkpoints", $"agent-{options.Id}-{Design.Digest(topics.Prefix)}.arming");

    /// <exception cref="InputException">The file is something else, or is damaged.</exception>
    public Arming Read()
    {
        if (!System.IO.Path.Exists(path))
        {
            return Arming.Unused;
        }

        try
        {
            return Arming.From(Fields.Parse(Encoding.UTF8.GetBytes(TextFile.Read(path, MostBytes))), serialInForce: 0);
        }
        catch (FormatException)
        {
            throw new InputException(
                new Place(path), "this should say whether the team is armed, but is damaged. Run 'phalanx team disarm', and delete it.");
        }
    }

    public void Write(Arming arming)
    {
        string draft = $"{path}.phalanx-draft";
        Disk.Real.CreateFolder(Disk.FolderOf(path));
        File.WriteAllBytes(draft, arming.ToPacket().Payload);
        Disk.Real.Publish(draft, path, overwrite: true);
    }
}
