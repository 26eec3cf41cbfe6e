using System.Runtime.CompilerServices;
using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>One simulated machine: its true state, its sensors, and its actuators with the attacks on both.</summary>
internal sealed class FollowerBody : IVectorField
{
    private readonly Follower _follower;
    private readonly Plant _plant;
    private readonly ScheduledAttack[] _onSensors, _onActuators, _worstCases;
    private readonly double[]? _noise;
    private readonly AttackNoise? _injectedNoise, _sensedNoise;
    private readonly SeededRandom _random;
    private readonly SensorChain? _sensors;
    private readonly RungeKutta4 _integrator;
    private readonly double[] _measured;
    private readonly int[] _unmeasured;
    private readonly Drive[] _drives;

    /// <summary>The standard deviation of the process noise's mean over a step; empty for none.</summary>
    private readonly double[] _joltSize;
    private readonly double[] _jolt;
    private readonly SeededRandom _joltRandom;
    private readonly double[] _signal;
    private readonly double[] _applied;
    private readonly double[] _heldInjection;

    /// <summary>The mean of ẋ over the last step, where outside physics moves the machine; null until it has.</summary>
    private double[]? _meanRate;
    private long _step;
    private double _time;

    /// <summary>The time that the drives have reached.</summary>
    private double _driveTime;
    private Action<double>? _integrate, _average;

    public FollowerBody(Formation formation, int id, IReadOnlyList<ScheduledAttack> attacks, ReadOnlySpan<double> leader)
    {
        Id = id;
        _follower = formation.Followers[id - 1];
        _plant = _follower.Plant;
        Ranges = _follower.Ranges;
        int n = _plant.States, m = _plant.Inputs;
        ScheduledAttack[] Hitting<T>() => [.. attacks.Where(attack => attack.Attack is T && attack.Hits(id))];
        _onSensors = Hitting<SensorAttack>();
        _onActuators = Hitting<ActuatorAttack>();
        _worstCases = Hitting<WorstCaseAttack>();
        _noise = formation.MeasurementNoiseOf(id);
        _injectedNoise = AttackNoise.Of(_onActuators, formation.Seed, id, m);
        _sensedNoise = AttackNoise.Of(_onSensors, formation.Seed, id, n);
        _injectedNoise?.Draw(0);
        _random = new(formation.Seed, "noise", id);
        _sensors = formation.SensorOf(id).IsIdeal ? null : new(formation, id);
        _integrator = new(n);
        _measured = new double[n];
        _unmeasured = formation.Unmeasured;
        Actuator actuator = formation.ActuatorOf(id);
        _drives = actuator.IsIdeal
            ? []
            : [.. Ranges.Select((range, l) => new Drive(actuator, l, formation.Step, Math.Clamp(0, range.Low, range.High)))];
        _joltSize = [.. formation.ProcessNoiseOf(id)?.Select(intensity => Math.Sqrt(intensity / formation.Step)) ?? []];
        _jolt = new double[_joltSize.Length];
        _joltRandom = new(formation.Seed, "process", id);
        _signal = new double[Math.Max(n, m)];
        _applied = new double[m];
        _heldInjection = new double[m];
        State = [.. _follower.Initial];
        Offset = new double[n];
        Place = formation.HasShiftedSlots ? new double[n] : Offset;
        Sums = formation.Coupling is { } coupling ? new double[coupling.Sums ?? n] : [];
        Chi = new double[n];
        Command = new double[m];
        _follower.OffsetAt(0, Offset);
        for (int j = 0; j < n && _follower.InitialScale != 1; j++)
        {
            State[j] = leader[j] + Offset[j] + (_follower.InitialScale * formation.ErrorIn(j, State[j] - leader[j] - Offset[j]));
        }
    }

    public int Id { get; }

    public double[] State { get; }

    /// <summary>The offset h that its controller is told.</summary>
    public double[] Offset { get; }

    /// <summary>Its slot less the leader's state: the offset, and whatever the <see cref="Slots"/> add to it.</summary>
    public double[] Place { get; }

    /// <summary>What its physical links last summed to.</summary>
    public double[] Sums { get; }

    /// <summary>The true coordination error.</summary>
    public double[] Chi { get; }

    /// <summary>The command to hold through this step.</summary>
    public double[] Command { get; }

    public InputRange[] Ranges { get; }

    public Plant Plant => _plant;

    /// <summary>What the sensors last gave.</summary>
    public ReadOnlySpan<double> Reading => _measured;

    /// <summary>What the sensors report at this step, with NaN where there is none. It draws noise, so take it once a step.</summary>
    public ReadOnlySpan<double> Sense()
    {
        Dense.Copy(_measured, State);
        _sensors?.Delay(_step, _measured);
        for (int j = 0; _noise is not null && j < _measured.Length; j++)
        {
            _measured[j] += _noise[j] * _random.Normal();
        }

        _sensors?.Spoil(_step, _measured);
        foreach (ScheduledAttack attack in _onSensors)
        {
            if (attack.IsOn(_step) && attack.Attack is SensorAttack sensor)
            {
                AddSignal(sensor.Signal, _time, State, _measured);
            }
        }

        _sensedNoise?.Draw(_step);
        _sensedNoise?.AddTo(_measured);
        foreach (int j in _unmeasured)
        {
            _measured[j] = double.NaN;
        }

        return _measured;
    }

    /// <summary>Lets the worst-case attackers choose this step's injection against the controller's present policy.</summary>
    public void AimAt(AgentController controller)
    {
        Dense.Clear(_heldInjection);
        foreach (ScheduledAttack attack in _worstCases)
        {
            if (attack.Attack is WorstCaseAttack worst && attack.IsOn(_step))
            {
                WorstInjection.Against(controller, _signal.AsSpan(0, _heldInjection.Length));
                for (int l = 0; l < _heldInjection.Length; l++)
                {
                    double push = _signal[l] / (2 * worst.Gamma * worst.Gamma);
                    _heldInjection[l] += double.IsNaN(push) ? 0 : Math.Clamp(push, -worst.Bound, worst.Bound);
                }
            }
        }
    }

    /// <summary>Writes the signal that is injected into the actuators at the start of this step.</summary>
    public void Injection(Span<double> injection)
    {
        _heldInjection.CopyTo(injection);
        AddInjection(_time, State, injection);
    }

    /// <summary>Writes an attack's signal, as it is at the start of this step.</summary>
    public void Evaluate(AttackSignal signal, Span<double> value) => signal(Id, _time, State, Command, value);

    /// <summary>
    /// Writes ẋ for a state, under the input that acted at the end of the last step. Outside physics gives only its mean.
    /// </summary>
    public void RateAt(ReadOnlySpan<double> state, Span<double> rate)
    {
        if (_meanRate is null)
        {
            Derivative(_time, state, rate);
        }
        else
        {
            _meanRate.CopyTo(rate);
        }
    }

    /// <summary>Holds the command until the next step, which starts at the given time, and integrates the plant alone.</summary>
    public void Advance(double nextTime, int substeps)
    {
        BeginStep();
        if (_drives.Length == 0)
        {
            _integrator.Advance(this, _time, nextTime, substeps, State);
        }
        else
        {
            _integrate ??= piece => _integrator.Advance(this, _driveTime, _driveTime + piece, 1, State);
            PassDrives(nextTime - _time, substeps, _integrate);
        }

        EndStep(nextTime);
    }

    /// <summary>Draws the step's process noise, and hands the command on. An attack is a false command, so it goes the same way.</summary>
    public void BeginStep()
    {
        for (int j = 0; j < _jolt.Length; j++)
        {
            _jolt[j] = _joltSize[j] * _joltRandom.Normal();
        }

        _driveTime = _time;
        double[] injected = _drives.Length == 0 ? [] : Injected();
        for (int l = 0; l < _drives.Length; l++)
        {
            _drives[l].Command(Command[l] + injected[l]);
        }
    }

    /// <summary>Takes the actuators on through a part of the step, and returns the mean of the input that acts meanwhile.</summary>
    public ReadOnlySpan<double> Actuate(double duration)
    {
        if (_drives.Length == 0)
        {
            Dense.AddScaled(Injected(), 1, Command);
            return _applied;
        }

        Dense.Clear(_applied);
        PassDrives(duration, substeps: 1, _average ??= piece =>
        {
            for (int l = 0; l < _drives.Length; l++)
            {
                _applied[l] += _drives[l].MeanUntil(piece) * piece;
            }
        });
        Dense.SetScaled(_applied, 1 / duration, _applied);
        return _applied;
    }

    /// <summary>Writes ẋ within a step. Behind an actuator, the input is as it was last set.</summary>
    public void FindRate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        if (_drives.Length == 0)
        {
            for (int l = 0; l < _applied.Length; l++)
            {
                _applied[l] = Command[l] + _heldInjection[l];
            }

            AddInjection(time, state, _applied);
        }

        Derivative(time, state, rate);
        for (int j = 0; j < _jolt.Length; j++)
        {
            rate[j] += _jolt[j];
        }
    }

    /// <summary>Ends a step in the state that outside physics gives.</summary>
    public void MoveTo(double nextTime, ReadOnlySpan<double> state)
    {
        _meanRate ??= new double[State.Length];
        for (int j = 0; j < State.Length; j++)
        {
            (_meanRate[j], State[j]) = ((state[j] - State[j]) / (nextTime - _time), state[j]);
        }

        EndStep(nextTime);
    }

    public void EndStep(double nextTime)
    {
        _step++;
        _time = nextTime;
        if (_follower.MovingOffset is not null)
        {
            _follower.OffsetAt(_time, Offset);
        }

        _injectedNoise?.Draw(_step);
    }

    void IVectorField.Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        for (int l = 0; l < _drives.Length; l++)
        {
            _applied[l] = _drives[l].OutputAfter(time - _driveTime);
        }

        FindRate(time, state, rate);
    }

    private double[] Injected()
    {
        Injection(_applied);
        return _applied;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Derivative(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        if (Sums.Length == 0)
        {
            _plant.Derivative(time, state, _applied, rate);
        }
        else
        {
            _plant.CoupledDerivative(time, state, Sums, _applied, rate);
        }
    }

    /// <summary>Takes the drives through a step, in pieces in which they are smooth. Each piece's length is first handed over.</summary>
    private void PassDrives(double period, int substeps, Action<double> inPiece)
    {
        for (int k = 0; k < substeps; k++)
        {
            for (double left = period / substeps; left > 0;)
            {
                double piece = left;
                foreach (Drive drive in _drives)
                {
                    piece = Math.Min(piece, drive.Horizon);
                }

                inPiece(piece);
                foreach (Drive drive in _drives)
                {
                    drive.Pass(piece);
                }

                _driveTime += piece;
                left -= piece;
            }
        }
    }

    private void AddInjection(double time, ReadOnlySpan<double> state, Span<double> injection)
    {
        foreach (ScheduledAttack attack in _onActuators)
        {
            if (attack.IsOn(_step) && attack.Attack is ActuatorAttack actuator)
            {
                AddSignal(actuator.Signal, time, state, injection);
            }
        }

        _injectedNoise?.AddTo(injection);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddSignal(AttackSignal signal, double time, ReadOnlySpan<double> state, Span<double> sum)
    {
        Span<double> value = _signal.AsSpan(0, sum.Length);
        Dense.Clear(value);
        signal(Id, time, state, Command, value);
        Dense.AddScaled(sum, 1, value);
    }
}
