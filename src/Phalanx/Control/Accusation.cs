namespace Phalanx.Control;

/// <summary>One suspect in a team: the followers that named it, and when the first of them did.</summary>
internal sealed record Accusation(int Sender, int[] Accusers, double Time)
{
    public string Name => Sender == 0 ? "the leader's link" : FormattableString.Invariant($"follower {Sender}");

    /// <summary>All in a team, the earliest first.</summary>
    public static Accusation[] Among(IEnumerable<ControllerReport> agents) => [.. agents
        .SelectMany(agent => agent.Suspects.Select(suspect => (agent.Id, suspect.From, suspect.Time)))
        .GroupBy(entry => entry.From)
        .Select(group => new Accusation(group.Key, [.. group.Select(entry => entry.Id)], group.Min(entry => entry.Time)))
        .OrderBy(accusation => accusation.Time)];
}
