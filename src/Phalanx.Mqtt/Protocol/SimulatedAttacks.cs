using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;

namespace Phalanx.Mqtt.Protocol;

/// <summary>
/// Refuses the attacks that a plant cannot stage, because they act on the agents' own messages or read their controllers.
/// The protocol has no way to ask an agent to harm itself, on purpose.
/// </summary>
internal static class SimulatedAttacks
{
    private static readonly string[] OnHardware = ["actuator", "sensor"];

    /// <summary>Returns how many attacks the scenario has.</summary>
    /// <exception cref="InputException">One of them works only in <c>phalanx run</c>.</exception>
    public static int RefuseUnstageable(ScenarioSource source)
    {
        IReadOnlyList<Node> attacks = source.Root["attack"] switch
        {
            ListNode list => list.Items,
            TableNode one => [one],
            _ => [],
        };
        InputError[] errors = [.. attacks
            .Select(attack => (attack as TableNode)?["kind"])
            .OfType<TextNode>()
            .Where(kind => !OnHardware.Contains(kind.Value, StringComparer.OrdinalIgnoreCase))
            .Select(kind => new InputError(
                kind.Place,
                $"an attack of kind {Wording.Quote(kind.Value)} cannot be staged over MQTT; only 'actuator' and 'sensor' can. "
                + "Study it with 'phalanx run', or leave the attacks out with --set 'attack=[]'."))];
        return errors.Length == 0 ? attacks.Count : throw new InputException(errors);
    }
}
