using Phalanx.Numerics;
using static System.Runtime.Intrinsics.Vector256;

namespace Phalanx.Control;

/// <summary>
/// Carries aged news of the leader forward to the present, along a parabola. The rate and its change come from a fading-memory filter
/// on the relayed rates. Its memory grows with the age, so the leader's noise is amplified by a bounded factor however long the line.
/// </summary>
internal sealed class LeaderTrack(StateLayout layout)
{
    /// <summary>The age over the filter's memory. More follows the leader more closely, and passes on more of its noise.</summary>
    public const double Eagerness = 4;

    /// <summary>A filter that misses by this many times the last two rates still remembers a wild one, and starts afresh.</summary>
    public const double Wild = 100;
    private readonly Vec _lastSize = new(layout.States);
    private readonly Vec _rate = new(layout.States);
    private readonly Vec _change = new(layout.States);
    private long _newsStep = -1;

    public Vec State { get; } = new(layout.States);

    /// <summary>The mean rate over the step that has just ended.</summary>
    public Vec Rate { get; } = new(layout.States);

    /// <summary>Takes in the news that a message holds, which may be the last again.</summary>
    public void Update(AgentMessage news, long step)
    {
        long steps = _newsStep < 0 ? -1 : news.NewsStep - _newsStep, age = step - news.NewsStep;
        _newsStep = news.NewsStep;
        double kept = age <= 0 ? 0 : age / (age + Eagerness);
        kept = steps > 1 ? Math.Pow(kept, steps) : kept;
        double elapsed = steps, old = age;
        for (int q = 0; q < layout.Quads; q++)
        {
            Quad told = news.LeaderRateAt(q), rate = _rate.Quads[q], change = _change.Quads[q], surprise = told - rate - (elapsed * change);
            Quad isTame = steps < 0 ? Quad.Zero : LessThanOrEqual(Abs(surprise), Wild * (Abs(told) + _lastSize.Quads[q]));
            rate = ConditionalSelect(isTame, steps > 0 ? told - (kept * kept * surprise) : rate, told);
            change = isTame & (steps > 0 ? change + ((1 - kept) * (1 - kept) / elapsed * surprise) : change);
            _rate.Quads[q] = rate;
            _change.Quads[q] = change;
            _lastSize.Quads[q] = steps == 0 ? _lastSize.Quads[q] : Abs(told);
            Rate.Quads[q] = rate + (old * change);
            State.Quads[q] = news.LeaderStateAt(q) + (old * layout.Period * (rate + ((old + 1) / 2 * change)));
        }
    }
}
