using System.Numerics;
using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// Readings that may be missing, held or rounded, and whose first ones may be wrong. A reading that repeats the last exactly is an old
/// one, unless its sensor has just moved by single counts, or has no noise and has stood for longer than a period could last.
/// </summary>
internal sealed class FallibleReadings(AgentSetup setup, DefenseOptions defense, NoiseEstimate noise) : Readings(setup)
{
    /// <summary>A change of so many counts may be the last before a rounded reading stands still.</summary>
    private const double FewCounts = 2.5;

    /// <summary>Two changes that agree to this share are the same number of counts. Noise does that once in a million.</summary>
    private const double SameCount = 1e-6;

    /// <summary>
    /// Three readings agree if their second difference would cost less than this share of what the error does: 5% of its size.
    /// </summary>
    private const double Agreement = 0.05 * 0.05;

    /// <summary>After so many steps, what still differs in three readings after the first is noise or motion.</summary>
    private const int MostFirstSteps = 7;

    /// <summary>So many holds of chance lengths have a common divisor once in 28.</summary>
    private const int FewestHolds = 5;

    /// <summary>The readings over which reversals are counted, which makes their share good to about 0.06.</summary>
    private const int ReversalMemory = 32;

    /// <summary>A sensor is stuck after so many of its holds, and no sooner than so many times the default coast.</summary>
    private const int StuckHolds = 4;

    private readonly Sensor[] _sensors = new Sensor[setup.States];
    private readonly Vec _bend = new(setup.States);
    private readonly long _coast = defense.CoastSteps(setup.Period, isBlind: false);
    private readonly long _blindCoast = defense.CoastSteps(setup.Period, isBlind: true);
    private readonly double _coupling = setup.Coupling;
    private long _blindFor;
    private int _firstReadings, _firstSteps;
    private bool _haveAgreed;
    private bool _hasThawed;

    /// <summary>A sensor's first hold may have begun before the controller did. Its first reading is then older than it seems.</summary>
    private bool _areHoldsEven;

    public override bool Take(ReadOnlySpan<double> state)
    {
        bool isBlind = true, isStill = true, isUsable = true, isAnyNew = false;
        foreach (int j in Measured)
        {
            isBlind &= !double.IsFinite(state[j]);
            isStill &= !double.IsFinite(state[j]) || (_sensors[j].IsKnown && state[j] == _sensors[j].Last);
        }

        Stride = new(int.MaxValue, 1);
        _hasThawed = false;
        _areHoldsEven = true;
        foreach (int j in Measured)
        {
            ref Sensor it = ref _sensors[j];
            it.Age++;
            it.MissingFor = double.IsFinite(state[j]) ? 0 : it.MissingFor + 1;
            IsNew[j] = it.MissingFor == 0 && (it.IsKnown && state[j] == it.Last ? IsStandingStill(j, isStill) : Change(j, state[j]));
            isUsable &= it.IsKnown && it.MissingFor <= _coast;
            isAnyNew |= IsNew[j];
            _areHoldsEven &= it.Holds < 2 || it.HasStood || it.Period == it.Hold;
            Stride = new(Math.Min(Stride.Quickest, Math.Max(it.Period, 1)), Math.Max(Stride.Slowest, it.Period));
        }

        Keep(state);
        _blindFor = isBlind ? _blindFor + 1 : 0;
        _firstReadings += isAnyNew && !_haveAgreed ? 1 : 0;
        _firstSteps += _firstReadings > 0 && !_haveAgreed ? 1 : 0;
        return isUsable && _blindFor <= _blindCoast;
    }

    public override bool GiveRates(Design design)
    {
        StateCost cost = design.Game.StateCost;
        _haveAgreed = _haveAgreed || (_firstReadings > 3 && _firstSteps >= MostFirstSteps)
            || (_firstReadings > 2 && _areHoldsEven && cost.At(_bend) <= Agreement * cost.At(design.LastError));
        return _haveAgreed && !_hasThawed;
    }

    public override bool IsStuck(int j) =>
        _sensors[j] is { HasStood: false, MissingFor: 0 } it && it.Age > StuckHolds * Math.Max(DefenseOptions.DefaultCoastSteps, it.Hold);

    /// <summary>Whether a repeated reading says that the state has not moved, given whether all the others repeat too.</summary>
    private bool IsStandingStill(int j, bool areAllStill)
    {
        ref Sensor it = ref _sensors[j];
        bool isRounded = it.IsCountConfirmed && Math.Abs(it.Change) < FewCounts * it.Count && it.IsDue;
        bool isNoisy = it.Reversals > 0.5 && (!it.IsCountConfirmed || noise.Deviation[j] > FewCounts * it.Count);
        bool isOverdue = it.Age > Math.Max(DefenseOptions.DefaultCoastSteps, 2 * it.Hold) && it.IsDue;
        bool isStill = isRounded || (it.Count == 0 && !areAllStill) || (isOverdue && !isNoisy);
        it.HasStood |= isStill;
        if (isStill)
        {
            noise.SetResolution(j, it.Count);
        }

        return isStill;
    }

    /// <summary>Notes a reading that differs from the last.</summary>
    private bool Change(int j, double reading)
    {
        ref Sensor it = ref _sensors[j];
        if (it.IsKnown)
        {
            double change = Unwrapped(j, reading) - Values[j], size = Math.Abs(change);
            bool isSame = Math.Abs(size - it.Count) < SameCount * size;
            bool isLeast = !isSame && size > 0 && !(it.Count > 0 && size > it.Count);
            it.IsCountConfirmed = isSame || (it.IsCountConfirmed && !isLeast);
            it.Count = isLeast ? size : it.Count;
            if (it.HasStood || noise.Rounding[j] > 0)
            {
                bool isWhole = Math.Abs(Math.IEEERemainder(size, it.Count)) < SameCount * size;
                noise.SetResolution(j, isWhole ? it.Count : 0);
            }

            // A sensor that was believed to stand still, and then leaps, had frozen.
            _hasThawed |= it.HasStood && it.Age > DefenseOptions.DefaultCoastSteps && size > FewCounts * it.Count;

            double bend = _coupling * (change - it.Change);
            it.Reversals += ((bend * _bend[j] < 0 ? 1 : 0) - it.Reversals) / Math.Min(it.Holds + 1, ReversalMemory);
            _bend[j] = bend;
            it.Change = change;
            it.Cycle = it.Cycle == 1 ? 1 : (long)BigInteger.GreatestCommonDivisor(it.Cycle, it.Age);
            it.Period = (int)Math.Min(it.HasStood ? it.Beat : it.Age, it.Hold);
            it.Holds++;
            it.Hold = it.Age;
        }

        (it.Last, it.Age, it.IsKnown, it.HasStood) = (reading, 0, true, false);
        return true;
    }

    private struct Sensor
    {
        /// <summary>The last finite reading as it came, and how it differed from the one before.</summary>
        public double Last, Change;

        /// <summary>How often its second difference changes sign: 73% of the time for white noise, and seldom for motion.</summary>
        public double Reversals;

        /// <summary>The least change so far.</summary>
        public double Count;

        /// <summary>The steps since the last change, those between the last two, and those since a finite reading.</summary>
        public long Age, Hold, MissingFor;

        /// <summary>The greatest common divisor of the holds, at whose multiples alone a reading can be new; and their number.</summary>
        public long Cycle, Holds;

        /// <summary>The shorter of the last two holds.</summary>
        public int Period;

        /// <summary>Whether it has been read; its least change has come twice; and a repeat of its last reading was believed.</summary>
        public bool IsKnown, IsCountConfirmed, HasStood;

        /// <summary>The cycle, once enough holds vouch for it.</summary>
        public readonly long Beat => Holds < FewestHolds ? 1 : Cycle;

        public readonly bool IsDue => Age % Beat == 0;
    }
}
