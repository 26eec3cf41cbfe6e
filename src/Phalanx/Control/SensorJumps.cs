using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Control;

/// <summary>
/// Finds jumps in a follower's own readings that no motion could make, and takes them out. A jump is a step, far beyond any so far, that
/// the model does not explain and the next step does not repeat. In a state that an input drives it may be a true kick; the states that
/// follow from it then tell, since they move by the true value.
/// </summary>
internal sealed class SensorJumps(AgentSetup setup, OwnMotion own, TeamError team, OperatingRegion region, PlantModel model)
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
    private readonly InputRange[] _ranges = setup.Ranges;
    private readonly Sensor[] _sensors = new Sensor[setup.States];

    /// <summary>The motion of each state that the model has not explained since the trial began.</summary>
    private readonly double[] _sinceTrial = new double[setup.States];
    private readonly double[] _jacobian = new double[setup.States * setup.States];
    private double _trialTime;
    private int _trialSteps = TrialSteps;
    private int _steps;
    private int _run;
    private int _version;

    /// <summary>What is taken off each reading.</summary>
    public double[] Offset { get; } = new double[setup.States];

    /// <summary>When the first jump was taken out.</summary>
    public double? Time { get; private set; }

    /// <summary>Whether an offset is being taken out that has been confirmed.</summary>
    public bool IsOn => Time is not null && Dense.MaxAbs(Offset) > 0;

    /// <summary>
    /// Corrects a reading from which <see cref="Offset"/> has been taken, given g and the input that acted since the last.
    /// </summary>
    public void Correct(Span<double> reading, bool follows, ReadOnlySpan<double> g, ReadOnlySpan<double> input, Residual residual)
    {
        _run = follows ? Math.Min(_run + 1, 2) : 0;
        _steps = Math.Min(_steps + 1, FirstSteps);
        if (_run == 2)
        {
            Account(residual);
            Retry(reading, g);
        }

        foreach (int j in _measured)
        {
            ref Sensor sensor = ref _sensors[j];
            double push = 0, authority = 0;
            for (int l = 0; l < input.Length; l++)
            {
                double gain = own.Period * g[(j * input.Length) + l] * model.InputGain[l];
                push += gain * input[l];
                authority += Math.Abs(gain) * 2 * _ranges[l].HalfWidth;
            }

            if (_run == 2)
            {
                Test(j, reading, push, authority);
            }
            else if (_run == 0 && Math.Abs(reading[j] + Offset[j] - sensor.Last) < Math.Abs(reading[j] - sensor.Last))
            {
                // The lie has ended while nothing was measured.
                TakeOut(j, -Offset[j], reading);
            }

            sensor.Spike = _run == 2 ? sensor.Spike : 0;
            sensor.Step = sensor.Spike == 0 ? reading[j] - sensor.Last - push : sensor.Step;
            sensor.Last = reading[j];
        }

        _version = model.Version;
    }

    private void Account(Residual residual)
    {
        foreach (int j in _measured)
        {
            ref Sensor sensor = ref _sensors[j];
            double rate = double.IsFinite(residual.Value[j]) ? residual.Value[j] : 0;
            _sinceTrial[j] += own.Period * rate;

            // A new fit may have learned a creeping lie, so what it explains anew is let go of only slowly.
            sensor.Creep += residual.Change[j];
            sensor.Creep += (_steps < FirstSteps ? 1 : Fading) * (rate - sensor.Creep);
            sensor.Unexplained = _steps < FirstSteps ? 0 : ((1 - Fading) * sensor.Unexplained) + (own.Period * sensor.Creep);
        }
    }

    private void Test(int j, Span<double> reading, double push, double authority)
    {
        ref Sensor sensor = ref _sensors[j];
        double change = reading[j] - sensor.Last - push - sensor.Step, spike = sensor.Spike;
        double least = Math.Max(Margin * sensor.Roughest, region.Resolution(j, team.Coupling));
        sensor.Spike = 0;
        if (spike != 0 && change / spike > 0.5)
        {
            // The rate has changed for good, which a push can do.
            TakeOut(j, sensor.IsTakenOut ? -spike : 0, reading);
            return;
        }

        if (spike != 0)
        {
            Confirm(j, spike, isDriven: authority > 0);
        }

        double jump = _steps == FirstSteps && Math.Abs(change) > least ? Jump(j, reading, push, change, authority > 0) : 0;
        if (!(Math.Abs(jump) > least))
        {
            // A new fit changes the input's part, which is no roughness.
            double roughness = authority > 0 && _version != model.Version ? 0 : Math.Abs(change);
            sensor.Roughest = Math.Max(sensor.Roughest, _steps < FirstSteps ? roughness : Math.Min(roughness, least));
        }
        else if (IsReturn(j, jump, least))
        {
            sensor.Unexplained = -(jump + Offset[j]);
            sensor.Last += jump + Offset[j];
            sensor.Doubted = 0;
            TakeOut(j, -Offset[j], reading);
        }
        else
        {
            sensor.Spike = jump;
            sensor.IsTakenOut = Math.Abs(jump) > authority;
            TakeOut(j, sensor.IsTakenOut ? jump : 0, reading);
        }
    }

    /// <summary>The size of a step that neither the last one nor the model explains; 0 if one of them does.</summary>
    private double Jump(int j, ReadOnlySpan<double> reading, double push, double change, bool isDriven)
    {
        Span<double> middle = stackalloc double[reading.Length], drift = stackalloc double[reading.Length];
        own.State.CopyTo(middle);
        foreach (int other in _measured)
        {
            middle[other] += _sensors[other].Step / 2;
        }

        model.Evaluate(own.Time + (own.Period / 2), middle, drift);
        double miss = reading[j] - _sensors[j].Last - push - (own.Period * drift[j]), ratio = miss / change;

        // The drift that the model misses lies mostly in the driven states, and the last step had it too.
        return !(ratio is > 0.5 and < 2) ? 0 : isDriven ? change : miss;
    }

    /// <summary>
    /// Whether a jump ends a lie, and so must be let through: it undoes the offset, alone or with what has crept in unexplained, or it
    /// brings a reading back from far outside the region.
    /// </summary>
    private bool IsReturn(int j, double jump, double least)
    {
        double left = Offset[j] + jump, crept = _sensors[j].Unexplained, error = team.Chi[j] / team.Coupling;
        return Math.Abs(left) < least || Math.Abs(left + crept) < Math.Abs(crept) / 2
            || (Math.Abs(jump) > region.Extent[j] && Math.Abs(error + jump) < Math.Abs(jump) / 2);
    }

    private void Confirm(int j, double spike, bool isDriven)
    {
        Time ??= _sensors[j].IsTakenOut ? own.Time : null;
        if (isDriven)
        {
            _sensors[j].Doubted = spike;
            _trialSteps = 0;
            _trialTime = own.Time;
            Array.Clear(_sinceTrial);
            model.Jacobian(own.Time, own.State, region.Extent, _jacobian);
        }
    }

    /// <summary>Overturns the verdict on a driven state if an undriven one moves as the other verdict says that it would.</summary>
    private void Retry(Span<double> reading, ReadOnlySpan<double> g)
    {
        if (_trialSteps == TrialSteps)
        {
            return;
        }

        _trialSteps++;
        foreach (int j in _measured)
        {
            ref Sensor sensor = ref _sensors[j];
            double error = sensor.IsTakenOut ? sensor.Doubted : -sensor.Doubted;
            foreach (int witness in _measured)
            {
                double expected = _trialSteps * own.Period * _jacobian[(witness * reading.Length) + j] * error;
                if (sensor.Doubted != 0 && Dense.MaxAbs(g.Slice(witness * _ranges.Length, _ranges.Length)) == 0
                    && Math.Abs(expected) > _sensors[witness].Roughest
                    && Math.Abs(_sinceTrial[witness] - expected) < Fit * Math.Abs(expected))
                {
                    Time = !sensor.IsTakenOut ? Time ?? _trialTime : Time == _trialTime ? null : Time;
                    TakeOut(j, -error, reading);
                    sensor.Last += error;
                    sensor.Doubted = 0;
                }
            }

            sensor.Doubted = _trialSteps < TrialSteps ? sensor.Doubted : 0;
        }
    }

    private void TakeOut(int j, double jump, Span<double> reading)
    {
        Offset[j] += jump;
        reading[j] -= jump;
    }

    /// <param name="Last">The last corrected reading.</param>
    /// <param name="Step">The last ordinary step, less the input's part.</param>
    /// <param name="Roughest">The most that an ordinary step has differed from the one before.</param>
    /// <param name="Spike">A jump in the last step, which this one has yet to confirm.</param>
    /// <param name="IsTakenOut">Whether the last jump was.</param>
    /// <param name="Doubted">A jump that is on trial.</param>
    /// <param name="Creep">The rate that the model does not explain.</param>
    /// <param name="Unexplained">The motion that this has added up to.</param>
    private record struct Sensor(
        double Last, double Step, double Roughest, double Spike, bool IsTakenOut, double Doubted, double Creep, double Unexplained);
}
