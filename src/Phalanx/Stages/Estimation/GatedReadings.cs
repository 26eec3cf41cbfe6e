using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>Fixed gains need every reading, so the prediction stands in for one that its gate leaves out.</summary>
internal sealed class GatedReadings(AgentSetup setup, DefenseOptions defense, FixedGates numbers, Belief belief) : Readings(setup)
{
    private readonly SensorGate[] _gates = [.. numbers.LeastWidth.Zip(numbers.Noise, (width, noise) => new SensorGate(width, noise))];
    private readonly SensorGate.Verdict[] _verdicts = new SensorGate.Verdict[setup.States];
    private readonly InputRange[] _ranges = setup.Ranges;
    private readonly long _coast = defense.CoastSteps(setup.Period, isBlind: false);
    private readonly long _blindCoast = defense.CoastSteps(setup.Period, isBlind: true);
    private readonly long[] _missingFor = new long[setup.States];
    private readonly Vec _push = new(setup.States), _mid = new(setup.States), _expected = new(setup.States);
    private readonly double[] _authority = new double[setup.States];

    /// <summary>Whether a reading of this step was refused.</summary>
    public bool IsAnyWild { get; private set; }

    /// <summary>Only counts what is missing. <see cref="Screen"/> takes the readings in.</summary>
    public override bool Take(ReadOnlySpan<double> state)
    {
        long longest = 0, blindFor = long.MaxValue;
        foreach (int j in Measured)
        {
            _missingFor[j] = double.IsFinite(state[j]) ? 0 : _missingFor[j] + 1;
            longest = Math.Max(longest, _missingFor[j]);
            blindFor = Math.Min(blindFor, _missingFor[j]);
        }

        return longest <= (belief.Measured.Step < 0 ? 0 : _coast) && blindFor <= _blindCoast;
    }

    /// <summary>Sets the values, given the input that acted. False if they give no rate.</summary>
    public bool Screen(ReadOnlySpan<double> state, ReadOnlySpan<double> acting, bool follows, double midTime, PlantModel model)
    {
        bool isPredicted = follows && Predict(acting, midTime, model), hasJumped = !isPredicted;
        Vec expected = isPredicted ? _expected : belief.Filtered.State;
        foreach (int j in Measured)
        {
            double reading = belief.Measured.Step < 0 ? state[j] : Angles.Nearest(j, state[j], expected[j]);
            _verdicts[j] = _gates[j].Judge(state[j], reading - expected[j], _authority[j], isPredicted);
            Values[j] = _verdicts[j] == SensorGate.Verdict.Old ? expected[j] : reading;
            hasJumped |= _verdicts[j] == SensorGate.Verdict.Jump;
        }

        // A jump shows the estimate wrong, so it opens every gate.
        IsAnyWild = false;
        foreach (int j in Measured)
        {
            if (_verdicts[j] == SensorGate.Verdict.Wild && !hasJumped)
            {
                Values[j] = expected[j];
                IsAnyWild = true;
            }
        }

        return !hasJumped;
    }

    /// <summary>By the midpoint rule, and with the last g, since the new one was taken at readings that may be wild.</summary>
    private bool Predict(ReadOnlySpan<double> acting, double midTime, PlantModel model)
    {
        (OwnMotion own, FilteredState last) = (belief.Measured, belief.Filtered);
        own.G.Multiply(_push, model.InputGain, acting);
        _mid.SetSum(last.Drift, 1, _push);
        _mid.SetSum(last.State, own.Period / 2, _mid);
        model.Evaluate(midTime, _mid, _expected);
        for (int j = 0; j < _expected.Length; j++)
        {
            double rate = _expected[j] + _push[j];
            _authority[j] = 0;
            for (int l = 0; l < _ranges.Length; l++)
            {
                double g = own.G[j, l] * model.InputGain[l];
                rate += g * last.Disturbance[l];
                _authority[j] += own.Period * Math.Abs(g) * _ranges[l].HalfWidth;
            }

            _expected[j] = last.State[j] + (own.Period * rate) + (numbers.Filters || _authority[j] == 0 ? 0 : _gates[j].Bias);
        }

        return _expected.IsFinite();
    }
}
