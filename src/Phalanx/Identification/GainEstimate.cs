namespace Phalanx.Identification;

/// <summary>Pools what the rows of a fit say about each input's gain, as a change from the gain that the fit was made under.</summary>
internal sealed class GainEstimate(int inputs)
{
    /// <summary>The standard deviation of a gain before any data.</summary>
    public const double PriorDeviation = 0.5;

    /// <summary>An input has shown its effect once its gain is known to this standard deviation.</summary>
    private const double Known = 0.25;

    /// <summary>A gain below this is an actuator that is off, not one to push harder.</summary>
    private const double Weakest = 0.2;

    /// <summary>A gain is taken as 1 unless it is this far from 1. Any gain margin covers that.</summary>
    public const double Tolerance = 0.05;

    /// <summary>
    /// The standard deviations by which a gain must differ from 1, or from 0: chance does so once in 370 fits, or in 30,000. A machine
    /// that is switched off is fitted hundreds of times, and one false sign of life ends its probe.
    /// </summary>
    private const double OffNominal = 3, AboveZero = 4;
    private readonly double[] _information = new double[inputs];
    private readonly double[] _weightedChange = new double[inputs];
    private readonly bool[] _isUnused = new bool[inputs];
    private readonly double[] _value = [.. Enumerable.Repeat(1.0, inputs)];
    private readonly double[] _deviation = [.. Enumerable.Repeat(PriorDeviation, inputs)];

    /// <summary>Whether every input has been tried, and none has any effect.</summary>
    public bool AreAllOff { get; private set; }

    /// <summary>Whether every input has shown its effect, and some input has one.</summary>
    public bool AreAllKnown { get; private set; }

    /// <summary>Whether an input has shown its effect, or is said to have none.</summary>
    public bool IsKnown(int input) => _deviation[input] < Known * Math.Max(_value[input], 1) || _isUnused[input];

    public void Restart()
    {
        Array.Clear(_information);
        Array.Clear(_weightedChange);
    }

    public void Add(int input, double change, double information)
    {
        if (information > 0 && double.IsFinite(change * information))
        {
            _information[input] += information;
            _weightedChange[input] += information * change;
        }
    }

    /// <summary>Updates the gains. True if one has moved so far that the rows should be fitted again.</summary>
    public bool Conclude(ReadOnlySpan<double> g, Span<double> gains)
    {
        bool hasMoved = false, hasEffect = false;
        AreAllOff = AreAllKnown = true;
        for (int l = 0; l < inputs; l++)
        {
            _isUnused[l] = true;
            for (int at = l; at < g.Length; at += inputs)
            {
                _isUnused[l] &= g[at] == 0;
            }

            double prior = 1 / (PriorDeviation * PriorDeviation), information = _information[l] + prior;
            double score = (_information[l] * gains[l]) + _weightedChange[l];
            _value[l] = (score + prior) / information;
            _deviation[l] = 1 / Math.Sqrt(information);
            bool isOff = _value[l] < Weakest, differs = Math.Abs(_value[l] - 1) > Math.Max(OffNominal * _deviation[l], Tolerance);
            double gain = !IsKnown(l) ? gains[l] : differs && !isOff ? _value[l] : 1;
            hasMoved |= Math.Abs(gain - gains[l]) > _deviation[l];
            AreAllOff &= isOff && IsKnown(l);
            AreAllKnown &= IsKnown(l);

            // The prior is no evidence of an effect, so this is the score test on the data alone.
            hasEffect |= score > AboveZero * Math.Sqrt(_information[l]);
            gains[l] = gain;
        }

        AreAllKnown &= hasEffect && !AreAllOff;
        return hasMoved;
    }
}
