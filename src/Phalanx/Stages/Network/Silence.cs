using Phalanx.Control;

namespace Phalanx.Stages.Network;

/// <summary>What is made of one link's silence, in steps.</summary>
/// <param name="Rule">What the link then counts as.</param>
/// <param name="Timeout">How long its last message may be carried forward.</param>
/// <param name="Patience">How long it stays live.</param>
internal readonly record struct Silence(SilenceRule Rule, long Timeout, long Patience)
{
    /// <summary>A triggered sender that is silent has nothing new to say. Agent 0 has no trigger.</summary>
    public static Silence Of(int sender, ControllerOptions options, double period)
    {
        DefenseOptions defense = options.Defense;
        SilenceRule rule = defense.OnSilence ?? SilenceRule.Extrapolate;
        long timeout = defense.TimeoutSteps(period);
        bool isEndless = defense.Timeout is null && (rule == SilenceRule.Hold || (options.Trigger is not null && sender != 0));
        return new(rule, timeout, rule == SilenceRule.Zero ? 0 : isEndless ? long.MaxValue : timeout);
    }

    /// <summary>Whether a link that is no longer live is missed, and not just counted as nothing.</summary>
    public bool IsFault => Rule != SilenceRule.Zero;

    /// <summary>
    /// How long a stream is carried forward, given the steps between its last two messages. A triggered one is expected again at about
    /// that interval. If it stays away for two, it has not gone on, and is still near what it last said.
    /// </summary>
    public long Reach(long interval) =>
        Rule != SilenceRule.Extrapolate ? 0 : Patience > Timeout ? Math.Max(Timeout, 2 * interval) : Timeout;

    /// <summary>Whether a stream that has been silent for so many steps is taken to rest at its last message.</summary>
    public bool Rests(long silent, long interval) => (Rule == SilenceRule.Hold || Patience > Timeout) && silent > Reach(interval);
}
