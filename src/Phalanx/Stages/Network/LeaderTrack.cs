namespace Phalanx.Stages.Network;

/// <summary>
/// Carries an aged leader sample forward to the present, along a parabola. The rate and its change come from a fading-memory α-β filter
/// on the relayed rates. Its memory grows with the age, so the leader's noise is amplified by a bounded factor however long the line.
/// </summary>
internal sealed class LeaderTrack(StateLayout layout) : Track(layout.States)
{
    /// <summary>The age over the filter's memory. More follows the leader more closely, and passes on more of its noise.</summary>
    public const double Eagerness = 4;

    /// <summary>A filter that misses by this many times the last two rates still remembers a wild one, and starts afresh.</summary>
    public const double Wild = 100;
    private readonly Component[] _components = new Component[layout.States];
    private long _sampleStep = -1;

    /// <summary>Takes in a sample, which may be the last again.</summary>
    public void Update(Forwarded sample, long step)
    {
        long steps = _sampleStep < 0 ? -1 : sample.SampleStep - _sampleStep, age = step - sample.SampleStep;
        _sampleStep = sample.SampleStep;
        double kept = age <= 0 ? 0 : age / (age + Eagerness);
        kept = steps > 1 ? Math.Pow(kept, steps) : kept;
        double elapsed = steps, old = age;
        ReadOnlySpan<double> toldState = sample.LeaderState, toldRate = sample.LeaderRate;
        for (int j = 0; j < toldRate.Length; j++)
        {
            ref Component it = ref _components[j];
            double told = toldRate[j], surprise = told - it.Rate - (elapsed * it.Change);
            if (steps < 0 || !(Math.Abs(surprise) <= Wild * (Math.Abs(told) + it.LastSize)))
            {
                (it.Rate, it.Change) = (told, 0);
            }
            else if (steps > 0)
            {
                it.Rate = told - (kept * kept * surprise);
                it.Change += (1 - kept) * (1 - kept) / elapsed * surprise;
            }

            it.LastSize = steps == 0 ? it.LastSize : Math.Abs(told);
            Rate[j] = it.Rate + (old * it.Change);
            State[j] = toldState[j] + (old * layout.Period * (it.Rate + ((old + 1) / 2 * it.Change)));
        }
    }

    /// <summary>The filtered rate, its change per step, and the size of the last rate that was told.</summary>
    private record struct Component(double Rate, double Change, double LastSize);
}
