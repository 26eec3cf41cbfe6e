using Phalanx.Files.Scenarios.Format;
using Phalanx.Simulation;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Runs;

/// <summary>What a report calls an attack.</summary>
internal static class AttackWords
{
    /// <summary>A label short enough for a chart.</summary>
    public static string Label(Attack attack) => attack switch
    {
        SensorAttack => "sensor attack",
        LinkAttack => "link attack",
        ReplayAttack => "replay",
        DropoutAttack => "dropout",
        DelayAttack => "delay",
        _ => "attack",
    };

    public static string Describe(Attack attack) => Kind(attack)
        + (attack.Noise > 0 ? $", with a noise of {Number(attack.Noise)}" : "") + (attack.When is null ? "" : ", on a schedule");

    private static string Kind(Attack attack) => attack switch
    {
        ActuatorAttack => "False data in the actuators",
        WorstCaseAttack worst => $"Worst-case injection, up to {Number(worst.Bound)}",
        SensorAttack => "False data in the sensors",
        LinkAttack { Part: MessagePart.State } link => $"False data in messages{From(link)}",
        LinkAttack link => $"False {Keyword.Of(link.Part).Replace('-', ' ')} in messages{From(link)}",
        ReplayAttack replay => $"Messages{From(replay)} replayed after {Count(replay.Steps, "step")}",
        DropoutAttack dropout => $"{Percent(dropout.Probability)} of messages{From(dropout)} lost",
        DelayAttack delay => $"Messages{From(delay)} {Count(delay.Steps, "step")} late",
        _ => "An attack",
    };

    private static string From(MessageAttack attack) => attack.From switch
    {
        null => "",
        { Count: 0 or > 4 } many => $" from {Count(many.Count, "agent")}",
        var few => $" from {string.Join(" and ", few.Select(id => id == 0 ? "the leader" : $"follower {id}"))}",
    };
}
