using Phalanx.Files.Input;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>What is wrong around an agent just now, in sentences. Each is logged when it comes and when it goes.</summary>
internal sealed class Warnings(Action<string> log)
{
    public string[] Current { get; private set; } = [];

    /// <summary>Returns whether anything changed.</summary>
    public bool Update(Contact[] missing, int[] unseen, int[] suspects, string? complaint)
    {
        string? Of(Hearing hearing, string words) =>
            missing.Where(one => one.Hearing == hearing).Select(one => Contact.NameOf(one.Id)).ToArray() is [_, ..] names
                ? $"{words} {Wording.List(names)}"
                : null;
        string? blind = unseen.Length > 0 ? $"has no fresh position of {Wording.List(unseen.Select(Contact.NameOf))}" : null;
        string? doubt = suspects.Length > 0 ? $"finds the messages of {Wording.List(suspects.Select(Contact.NameOf))} false" : null;
        string?[] all = [Of(Hearing.Never, "has never heard"), Of(Hearing.Lost, "has lost"), blind, doubt, complaint];
        string[] next = [.. all.OfType<string>()];
        if (next.SequenceEqual(Current))
        {
            return false;
        }

        foreach (string warning in Current.Except(next))
        {
            log($"no longer so: {warning}.");
        }

        foreach (string warning in next.Except(Current))
        {
            log($"warning: {warning}." + (warning == all[0] ? " Check the sender, --prefix and the broker's access list." : ""));
        }

        Current = next;
        return true;
    }
}
