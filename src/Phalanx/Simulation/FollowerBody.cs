using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>One simulated machine: its true state, its sensors, and its actuators with the attacks on both.</summary>
internal sealed class FollowerBody : IVectorField
{
    private readonly Follower _follower;
    private readonly Plant _plant;
    private readonly ScheduledAttack[] _attacks;
    private readonly double[]? _noise;
    private readonly SeededRandom _random;
    private readonly RungeKutta4 _integrator;
    private readonly double[] _measured;
    private readonly double[] _g;
    private readonly double[] _d;
    private readonly double[] _signal;
    private readonly double[] _applied;
    private readonly double[] _heldInjection;
    private long _step;
    private double _time;

    public FollowerBody(Formation formation, int id, IEnumerable<ScheduledAttack> attacks, ReadOnlySpan<double> leader)
    {
        Id = id;
        _follower = formation.Followers[id - 1];
        _plant = _follower.Plant;
        Ranges = _follower.Ranges;
        int n = _plant.States, m = _plant.Inputs;
        _attacks = [.. attacks.Where(attack => attack.Attack is not MessageAttack && attack.Hits(id))];
        _noise = formation.MeasurementNoise is { } noise && Dense.MaxAbs(noise) > 0 ? noise : null;
        _random = new(formation.Seed, "noise", id);
        _integrator = new(n);
        (_measured, _g, _d) = (new double[n], new double[n * m], new double[n * _plant.Disturbances]);
        (_signal, _applied, _heldInjection) = (new double[Math.Max(n, m)], new double[m], new double[m]);
        (State, Offset, Chi, Command) = ([.. _follower.Initial], new double[n], new double[n], new double[m]);
        _follower.OffsetAt(0, Offset);
        for (int j = 0; j < n && _follower.InitialScale != 1; j++)
        {
            State[j] = leader[j] + Offset[j] + (_follower.InitialScale * formation.ErrorIn(j, State[j] - leader[j] - Offset[j]));
        }
    }

    public int Id { get; }

    public double[] State { get; }

    public double[] Offset { get; }

    /// <summary>The true coordination error.</summary>
    public double[] Chi { get; }

    /// <summary>The command to hold through this step.</summary>
    public double[] Command { get; }

    public InputRange[] Ranges { get; }

    public Plant Plant => _plant;

    /// <summary>What the sensors report at this step. It draws noise, so take it once a step.</summary>
    public Measurement Measure()
    {
        State.CopyTo(_measured, 0);
        for (int j = 0; _noise is not null && j < _measured.Length; j++)
        {
            _measured[j] += _noise[j] * _random.Normal();
        }

        foreach (ScheduledAttack attack in _attacks)
        {
            if (attack.Attack is SensorAttack sensor && attack.IsOn(_step))
            {
                AddSignal(sensor.Signal, _time, State, _measured);
            }
        }

        _g.AsSpan().Clear();
        _d.AsSpan().Clear();
        _plant.InputMatrix(_time, _measured, _g);
        _plant.DisturbanceMatrix(_time, _measured, _d);
        return new(_step, _measured, _g) { Offset = Offset, DisturbanceMatrix = _d };
    }

    /// <summary>Lets the worst-case attackers choose this step's injection against the controller's present policy.</summary>
    public void AimAt(AgentController controller)
    {
        _heldInjection.AsSpan().Clear();
        foreach (ScheduledAttack attack in _attacks)
        {
            if (attack.Attack is WorstCaseAttack worst && attack.IsOn(_step))
            {
                controller.WorstInjection(_signal.AsSpan(0, _heldInjection.Length));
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
        injection.Clear();
        AddInjection(_time, State, injection);
    }

    /// <summary>Adds an attack's signal, as it is at the start of this step, to a vector.</summary>
    public void AddSignal(AttackSignal signal, Span<double> sum) => AddSignal(signal, _time, State, sum);

    /// <summary>Holds the command until the next step, which starts at the given time.</summary>
    public void Advance(double nextTime, int substeps)
    {
        _integrator.Advance(this, _time, nextTime, substeps, State);
        (_step, _time) = (_step + 1, nextTime);
        if (_follower.MovingOffset is not null)
        {
            _follower.OffsetAt(_time, Offset);
        }
    }

    void IVectorField.Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        Dense.SetScaled(_applied, 1, Command);
        AddInjection(time, state, _applied);
        _plant.Derivative(time, state, _applied, rate);
    }

    private void AddInjection(double time, ReadOnlySpan<double> state, Span<double> injection)
    {
        Dense.AddScaled(injection, 1, _heldInjection);
        foreach (ScheduledAttack attack in _attacks)
        {
            if (attack.Attack is ActuatorAttack actuator && attack.IsOn(_step))
            {
                AddSignal(actuator.Signal, time, state, injection);
            }
        }
    }

    private void AddSignal(AttackSignal signal, double time, ReadOnlySpan<double> state, Span<double> sum)
    {
        Span<double> value = _signal.AsSpan(0, sum.Length);
        value.Clear();
        signal(Id, time, state, Command, value);
        Dense.AddScaled(sum, 1, value);
    }
}
