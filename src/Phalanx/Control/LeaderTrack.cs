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
    private readonly double[] _lastSize = new double[layout.States];
    private readonly double[] _rate = new double[layout.States];
    private readonly double[] _change = new double[layout.States];
    private long _newsStep = -1;

    public double[] State { get; } = new double[layout.States];

    /// <summary>The mean rate over the step that has just ended.</summary>
    public double[] Rate { get; } = new double[layout.States];

    /// <summary>Takes in the news that a message holds, which may be the last again.</summary>
    public void Update(AgentMessage news, long step)
    {
        long steps = _newsStep < 0 ? -1 : news.NewsStep - _newsStep, age = step - news.NewsStep;
        _newsStep = news.NewsStep;
        double kept = age <= 0 ? 0 : age / (age + Eagerness);
        kept = steps > 1 ? Math.Pow(kept, steps) : kept;
        ReadOnlySpan<double> state = news.LeaderState, rate = news.LeaderRate;
        for (int j = 0; j < State.Length; j++)
        {
            double surprise = rate[j] - _rate[j] - (steps * _change[j]);
            if (steps < 0 || !(Math.Abs(surprise) <= Wild * (Math.Abs(rate[j]) + _lastSize[j])))
            {
                _rate[j] = rate[j];
                _change[j] = 0;
            }
            else if (steps > 0)
            {
                _rate[j] = rate[j] - (kept * kept * surprise);
                _change[j] += (1 - kept) * (1 - kept) * surprise / steps;
            }

            _lastSize[j] = steps == 0 ? _lastSize[j] : Math.Abs(rate[j]);
            Rate[j] = _rate[j] + (age * _change[j]);
            State[j] = state[j] + (age * layout.Period * (_rate[j] + ((age + 1) * _change[j] / 2)));
        }
    }
}
