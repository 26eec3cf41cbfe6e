using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// A χ² gate on each sensor's innovation. A reading outside it is left out, so the filter's covariance grows until the gate opens again.
/// It opens at once for motion that the model did not foresee: that goes on, or the states that follow from it bear witness.
/// </summary>
/// <param name="setup">The follower.</param>
/// <param name="own">Its motion, which must hold the input that led to the readings.</param>
/// <param name="noise">The sensors' noise.</param>
/// <param name="mayLast">Whether a gate may stay closed against readings that agree with each other.</param>
internal sealed class InnovationGate(AgentSetup setup, OwnMotion own, NoiseEstimate noise, bool mayLast)
{
    /// <summary>Up to so many wild readings in a row are outliers, and more are a fault.</summary>
    private const int MostOutliers = 2;

    /// <summary>Until so many samples have shown a sensor's noise, the estimate is no likelier than readings that agree.</summary>
    private const int FirstSamples = 45;

    /// <summary>
    /// The steps of a true kick by which a witness has moved: half a step at once, and a few before noise lets it show. Far more is an
    /// outlier of its own.
    /// </summary>
    private const double LeastWitnessed = 0.25, MostWitnessed = 8;

    /// <summary>The share by which unexplained motion is forgotten in a step, lest the model's small errors add up.</summary>
    private const double Fading = 2e-4;

    /// <summary>An actuator may fail to give this share of what its input differs by from its mean over so many steps.</summary>
    private const double ActuatorDoubt = 0.5, UsualSteps = 5;

    private readonly double[] _usualInput = new double[setup.Inputs];
    private readonly Gate[] _gates = new Gate[setup.States];
    private readonly int[] _measured = setup.MeasuredStates;
    private readonly InputRange[] _ranges = setup.Ranges;
    private readonly double _coupling = setup.Coupling;

    /// <summary>The most readings in a row that any gate has left out by now.</summary>
    public int ClosedFor { get; private set; }

    /// <summary>When a sensor's wild readings began, if they are too many for outliers.</summary>
    public double? FalseSince(int j) => _gates[j].ClosedFor > MostOutliers ? _gates[j].ClosedAt : null;

    /// <summary>Sums up what the model leaves unexplained, which may be a lie that creeps; and follows the input.</summary>
    public void Account(Residual residual)
    {
        Dense.Blend(_usualInput, _usualInput, own.Input, 1 / UsualSteps);
        foreach (int j in _measured)
        {
            // A new fit may have learned the creep, so what it explains anew is let go of only slowly.
            ref Gate it = ref _gates[j];
            bool isEarly = noise.SamplesOf(j) < FirstSamples;
            it.Creep += residual.Change[j];
            it.Creep += (isEarly ? 1 : Fading) * ((double.IsFinite(residual.Value[j]) ? residual.Value[j] : 0) - it.Creep);
            it.Crept = isEarly ? 0 : ((1 - Fading) * it.Crept) + (own.Period * it.Creep);
        }
    }

    /// <summary>After a gap there is no prediction. A gate stays closed against a reading that is still far from the estimate.</summary>
    public void Resume(Vec readings, Vec estimate, bool[] isRead)
    {
        foreach (int j in _measured)
        {
            bool isStillFalse = _gates[j].ClosedFor > MostOutliers && Math.Abs(readings[j] - estimate[j]) > Math.Abs(_gates[j].Miss) / 2;
            _gates[j].ClosedFor = isStillFalse ? _gates[j].ClosedFor : 0;
            isRead[j] &= !isStillFalse;
        }

        Count();
    }

    /// <summary>
    /// Takes the wild readings out of those that are read, given how far a prediction without them misses each. A model that is wrong,
    /// or new, misses true motion too, so a gate closes only on a reading that has also leapt from its own course.
    /// </summary>
    public void Judge(ReadOnlySpan<double> miss, ReadOnlySpan<double> leap, KalmanGains gains, Design design, bool[] isRead)
    {
        Span<bool> isWild = stackalloc bool[miss.Length];
        for (int k = 0; k < _measured.Length; k++)
        {
            int j = _measured[k];
            double radius = Math.Max(FalseAlarms.Deviations * gains.PredictedDeviation(k), design.Region.Resolution(j, _coupling));
            radius += Doubt(j, design);
            bool isOutside = Math.Abs(miss[j]) > radius && (_gates[j].ClosedFor > 0 || Math.Abs(leap[j]) > radius);
            isWild[j] = isRead[j] && isOutside && !IsMotion(j, miss[j], radius, design) && !IsPushed(j, miss, gains, design, isRead);
        }

        foreach (int j in _measured)
        {
            ref Gate it = ref _gates[j];
            if (isRead[j])
            {
                it.ClosedAt = it.ClosedFor == 0 ? Clock.TimeOf(own.Step + 1, own.Period) : it.ClosedAt;
                it.ClosedFor = isWild[j] ? it.ClosedFor + 1 : 0;
                it.Miss = miss[j];
                isRead[j] = !isWild[j];
            }
        }

        Count();
    }

    private void Count()
    {
        ClosedFor = 0;
        foreach (int j in _measured)
        {
            ClosedFor = Math.Max(ClosedFor, _gates[j].ClosedFor);
        }
    }

    /// <summary>Whether a sensor's own readings show that it is the estimate that is wrong.</summary>
    private bool IsMotion(int j, double miss, double radius, Design design)
    {
        ref Gate it = ref _gates[j];
        double change = it.ClosedFor == 0 ? miss : miss - it.Miss;
        bool goesOn = it.ClosedFor == 1 && change / it.Miss > 0.5, hasJumped = Math.Abs(change) > radius;
        it.Jump = hasJumped ? Math.Abs(miss) : it.Jump;

        // The jump that ends a lie undoes what has crept in, or brings a reading back from far outside the region.
        // In a driven state, any disturbance adds up unexplained.
        double crept = Authority(j, design) > 0 ? 0 : it.Crept;
        bool isReturn = hasJumped && (Math.Abs(miss + crept) < Math.Abs(crept) / 2
            || (Math.Abs(miss) > design.Region.Extent[j] && Math.Abs((design.LastError[j] / _coupling) + miss) < Math.Abs(miss) / 2));
        it.Crept = isReturn ? -miss : it.Crept;
        bool isOutvoted = it.ClosedFor >= MostOutliers && !(mayLast && noise.SamplesOf(j) >= FirstSamples);
        return goesOn || isReturn || isOutvoted || Math.Abs(miss) > 2 * it.Jump;
    }

    /// <summary>
    /// Whether a driven state has been pushed: a state that follows from it has moved as if so; or none does, and the inputs could have.
    /// </summary>
    private bool IsPushed(int j, ReadOnlySpan<double> miss, KalmanGains gains, Design design, bool[] isRead)
    {
        double authority = Authority(j, design);
        bool hasWitness = false, isWitnessed = false;
        for (int k = 0; k < _measured.Length && authority > 0; k++)
        {
            int witness = _measured[k];
            double expected = gains.Transition[(witness * gains.Size) + j] * miss[j];
            if (expected != 0 && Authority(witness, design) == 0)
            {
                hasWitness = true;
                isWitnessed |= isRead[witness] && miss[witness] / expected is > LeastWitnessed and < MostWitnessed
                    && Math.Abs(miss[witness]) > FalseAlarms.Deviations / 2 * gains.PredictedDeviation(k);
            }
        }

        return isWitnessed || (!hasWitness && Math.Abs(miss[j]) < authority);
    }

    /// <summary>How far a state may miss because an input that has just changed is late or weak.</summary>
    private double Doubt(int j, Design design)
    {
        double push = 0;
        for (int l = 0; l < _ranges.Length; l++)
        {
            push += Math.Abs(own.Period * own.MidG[j, l] * design.Model.InputGain[l] * (own.Input[l] - _usualInput[l]));
        }

        return ActuatorDoubt * push;
    }

    /// <summary>The most that the inputs can change a state's step by. One that has seemed weak may only just have come on.</summary>
    private double Authority(int j, Design design)
    {
        double authority = 0;
        for (int l = 0; l < _ranges.Length; l++)
        {
            authority += Math.Abs(own.Period * own.MidG[j, l]) * Math.Max(design.Model.InputGain[l], 1) * 2 * _ranges[l].HalfWidth;
        }

        return authority;
    }

    private struct Gate
    {
        /// <summary>The readings in a row that it has left out, and the time of the first.</summary>
        public int ClosedFor;
        public double ClosedAt;

        /// <summary>The last innovation, and its size after its last jump.</summary>
        public double Miss, Jump;

        /// <summary>The rate that the model does not explain, and the motion that this has added up to.</summary>
        public double Creep, Crept;
    }
}
