using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>
/// Finds jumps in a follower's own readings that no motion could make, and takes them out. A jump is a step, far beyond any so far, that
/// the model does not explain and the next step does not repeat. In a state that an input drives it may be a true kick; the states that
/// follow from it then tell, since they move by the true value.
/// </summary>
internal sealed class SensorJumps(AgentSetup setup, OwnMotion own, Residual residual)
{
    /// <summary>
    /// A jump exceeds the roughest step so far by this factor. That covers noise, and sensors that move in counts or hold a value.
    /// </summary>
    private const double Margin = 2.5;

    /// <summary>The steps in which it only learns how rough the readings are.</summary>
    private const int FirstSteps = 50;

    /// <summary>
    /// For so many steps after a jump in a driven state, the others may overturn the verdict, if they fit the other one to this share.
    /// </summary>
    private const int TrialSteps = 200;
    private const double Fit = 0.2;

    /// <summary>The share by which unexplained motion is forgotten in a step, lest the model's small errors add up.</summary>
    private const double Fading = 2e-4;
    private readonly int[] _measured = setup.MeasuredStates;
    private readonly Vec _push = new(setup.States);
    private readonly InputRange[] _ranges = setup.Ranges;
    private readonly double _coupling = setup.Coupling;

    /// <summary>The last corrected reading, and the last ordinary step less the input's part.</summary>
    private readonly Vec _last = new(setup.States), _step = new(setup.States);

    /// <summary>The most that an ordinary step has differed from the one before.</summary>
    private readonly Vec _roughest = new(setup.States);

    /// <summary>A jump in the last step, which this one has yet to confirm.</summary>
    private readonly Vec _spike = new(setup.States);

    /// <summary>The rate that the model does not explain, the motion that this has added up to, and that since the trial began.</summary>
    private readonly Vec _creep = new(setup.States), _unexplained = new(setup.States), _sinceTrial = new(setup.States);

    /// <summary>Whether the last jump was taken out, and a jump that is on trial.</summary>
    private readonly (bool IsTakenOut, double Doubted)[] _verdicts = new (bool, double)[setup.States];
    private readonly double[] _jacobian = new double[setup.States * setup.States];
    private double _trialTime;
    private int _trialSteps = TrialSteps;
    private int _steps;
    private int _run;
    private int _version;

    /// <summary>What is taken off each reading.</summary>
    public Vec Offset { get; } = new(setup.States);

    /// <summary>When the first jump was taken out.</summary>
    public double? Time { get; private set; }

    /// <summary>Whether an offset is being taken out that has been confirmed.</summary>
    public bool IsOn => Time is not null && Dense.MaxAbs(Offset) > 0;

    /// <summary>Whether the offset changed in the last step, which then does not show how the machine moved.</summary>
    public bool HasIntervened { get; private set; }

    /// <summary>Corrects a reading from which <see cref="Offset"/> has been taken. The motion must hold the input that led to it.</summary>
    public void Correct(Vec reading, bool follows, Design design)
    {
        HasIntervened = false;
        _run = follows ? Math.Min(_run + 1, 2) : 0;
        _steps = Math.Min(_steps + 1, FirstSteps);
        own.Push(_push, design.Model.InputGain);
        if (_run == 2)
        {
            Account();
            Retry(reading, design);
            Test(reading, design);
        }
        else
        {
            Resume(reading);
        }

        foreach (int j in _measured)
        {
            _step[j] = _spike[j] == 0 ? Step(j, reading) : _step[j];
            _last[j] = reading[j];
        }

        _version = design.Model.Version;
    }

    /// <summary>A state's step to a reading, less the input's part.</summary>
    private double Step(int j, Vec reading) => reading[j] - _last[j] - (own.Period * _push[j]);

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

    private void Resume(Vec reading)
    {
        _spike.Clear();
        foreach (int j in _measured)
        {
            if (_run == 0 && Math.Abs(reading[j] + Offset[j] - _last[j]) < Math.Abs(reading[j] - _last[j]))
            {
                // The lie has ended while nothing was measured.
                TakeOut(j, -Offset[j], reading);
            }
        }
    }

    private void Account()
    {
        bool isEarly = _steps < FirstSteps;
        foreach (int j in _measured)
        {
            double rate = double.IsFinite(residual.Value[j]) ? residual.Value[j] : 0, creep = _creep[j] + residual.Change[j];
            _sinceTrial[j] += own.Period * rate;

            // A new fit may have learned a creeping lie, so what it explains anew is let go of only slowly.
            creep += (isEarly ? 1 : Fading) * (rate - creep);
            _creep[j] = creep;
            _unexplained[j] = isEarly ? 0 : ((1 - Fading) * _unexplained[j]) + (own.Period * creep);
        }
    }

    private void Test(Vec reading, Design design)
    {
        foreach (int j in _measured)
        {
            double step = Step(j, reading), size = Math.Abs(step - _step[j]);
            double least = Math.Max(Margin * _roughest[j], design.Region.Resolution(j, _coupling));
            bool isPlain = _version == design.Model.Version && _spike[j] == 0 && !(size > least);
            if (isPlain || IsOrdinary(j, reading, step, least, design))
            {
                _roughest[j] = Math.Max(_roughest[j], _steps < FirstSteps ? size : Math.Min(size, least));
            }
        }
    }

    /// <summary>Deals with one state's step, and says whether that shows how rough its readings are.</summary>
    private bool IsOrdinary(int j, Vec reading, double step, double least, Design design)
    {
        double change = step - _step[j], spike = _spike[j], authority = Authority(j, design);
        _spike[j] = 0;
        if (spike != 0 && change / spike > 0.5)
        {
            // The rate has changed for good, which a push can do.
            TakeOut(j, _verdicts[j].IsTakenOut ? -spike : 0, reading);
            return false;
        }

        if (spike != 0)
        {
            Confirm(j, spike, isDriven: authority > 0, design);
        }

        double jump = _steps == FirstSteps && Math.Abs(change) > least ? Jump(j, step, authority > 0, design) : 0;
        if (!(Math.Abs(jump) > least))
        {
            // A new fit changes the input's part, which is no roughness.
            return !(authority > 0 && _version != design.Model.Version);
        }

        if (IsReturn(j, jump, least, isDriven: authority > 0, design))
        {
            _unexplained[j] = -(jump + Offset[j]);
            _last[j] += jump + Offset[j];
            _verdicts[j].Doubted = 0;
            TakeOut(j, -Offset[j], reading);
        }
        else
        {
            _spike[j] = jump;
            _verdicts[j].IsTakenOut = Math.Abs(jump) > authority;
            TakeOut(j, _verdicts[j].IsTakenOut ? jump : 0, reading);
        }

        return false;
    }

    /// <summary>The size of a step that neither the last one nor the model explains; 0 if one of them does.</summary>
    private double Jump(int j, double step, bool isDriven, Design design)
    {
        Span<double> middle = stackalloc double[_last.Length], drift = stackalloc double[_last.Length];
        own.State.Span.CopyTo(middle);
        Dense.AddScaled(middle, 0.5, _step);
        design.Model.Evaluate(own.Time + (own.Period / 2), middle, drift);
        double change = step - _step[j], miss = step - (own.Period * drift[j]), ratio = miss / change;

        // The drift that the model misses lies mostly in the driven states, and the last step had it too.
        return !(ratio is > 0.5 and < 2) ? 0 : isDriven ? change : miss;
    }

    /// <summary>
    /// Whether a jump ends a lie, and so must be let through: it undoes the offset, alone or with what has crept in unexplained, or it
    /// brings a reading back from far outside the region. In a driven state, any disturbance adds up unexplained, so that says nothing.
    /// </summary>
    private bool IsReturn(int j, double jump, double least, bool isDriven, Design design)
    {
        double left = Offset[j] + jump, crept = isDriven ? 0 : _unexplained[j], error = design.LastError[j] / _coupling;
        return Math.Abs(left) < least || Math.Abs(left + crept) < Math.Abs(crept) / 2
            || (Math.Abs(jump) > design.Region.Extent[j] && Math.Abs(error + jump) < Math.Abs(jump) / 2);
    }

    private void Confirm(int j, double spike, bool isDriven, Design design)
    {
        Time ??= _verdicts[j].IsTakenOut ? own.Time : null;
        if (isDriven)
        {
            _verdicts[j].Doubted = spike;
            _trialSteps = 0;
            _trialTime = own.Time;
            _sinceTrial.Clear();
            design.Model.Jacobian(own.Time, own.State, design.Region.Extent, _jacobian);
        }
    }

    /// <summary>Overturns the verdict on a driven state if an undriven one moves as the other verdict says that it would.</summary>
    private void Retry(Vec reading, Design design)
    {
        if (_trialSteps == TrialSteps)
        {
            return;
        }

        _trialSteps++;
        foreach (int j in _measured)
        {
            ref (bool IsTakenOut, double Doubted) verdict = ref _verdicts[j];
            double error = verdict.IsTakenOut ? verdict.Doubted : -verdict.Doubted;
            foreach (int witness in _measured)
            {
                double expected = _trialSteps * own.Period * _jacobian[(witness * reading.Length) + j] * error;
                if (verdict.Doubted != 0 && Authority(witness, design) == 0
                    && Math.Abs(expected) > _roughest[witness]
                    && Math.Abs(_sinceTrial[witness] - expected) < Fit * Math.Abs(expected))
                {
                    Time = !verdict.IsTakenOut ? Time ?? _trialTime : Time == _trialTime ? null : Time;
                    TakeOut(j, -error, reading);
                    _last[j] += error;
                    verdict.Doubted = 0;
                }
            }

            verdict.Doubted = _trialSteps < TrialSteps ? verdict.Doubted : 0;
        }
    }

    private void TakeOut(int j, double jump, Vec reading)
    {
        HasIntervened |= jump != 0;
        Offset[j] += jump;
        reading[j] -= jump;
    }
}
