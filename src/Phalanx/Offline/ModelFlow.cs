using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Carries a state from row to row under a model and the logged inputs, by RK4 in steps short enough for its fastest mode. It also
/// gives how the result depends on the state before and, if asked, on the <see cref="Parameters"/>.
/// </summary>
internal sealed class ModelFlow
{
    /// <summary>Radians of the fastest mode in a step. RK4 then has its frequency right to a part in 10⁴.</summary>
    private const double LongestStep = 0.3;
    private const int MostSteps = 24;

    /// <summary>The share of a state's spread, or of the log's period, over which a slope is taken.</summary>
    private const double Nudge = 1e-3;
    private readonly Parameters _parameters;
    private readonly Recording _recording;
    private readonly int _n;
    private readonly ActingInput[] _inputs;
    private readonly double _fastest;
    private readonly double[] _features, _otherFeatures, _regressors, _input, _stage, _rate, _sum;
    private readonly double[] _jacobian, _flow, _mean, _work, _moved;

    public ModelFlow(Parameters parameters, LiftedModel model, InputHold hold, bool hasSensitivity = false, bool hasLoad = false)
    {
        _parameters = parameters;
        _recording = parameters.Recording;
        _n = model.States;
        Model = model;
        (double delay, double lag) = model.Latency;
        double nudge = Nudge * _recording.Period;
        Latency[] latencies = [model.Latency, new(delay + nudge, lag), new(delay, lag + nudge)];
        _inputs = [.. latencies.Take(!hasSensitivity ? 1 : lag > 0 ? 3 : 2).Select(each => new ActingInput(model.Inputs, hold, each))];
        _fastest = parameters.FastestRate(model);
        _features = new double[model.Features];
        _otherFeatures = new double[model.Features];
        _regressors = new double[parameters.PerState];
        _input = new double[model.Inputs];
        State = new double[_n];
        _stage = new double[_n];
        _rate = new double[_n];
        _sum = new double[_n];
        double[] Square() => new double[_n * _n];
        Transition = Square();
        _jacobian = Square();
        _flow = Square();
        _mean = Square();
        _work = Square();
        Load = new double[hasLoad ? _n : 0];
        LoadResponse = hasLoad ? Square() : [];
        Sensitivity = new double[hasSensitivity ? (_n + Load.Length) * parameters.Count : 0];
        _moved = new double[hasSensitivity ? _n * parameters.Count : 0];
    }

    /// <summary>It may be changed between rows, but the first one's latency stays.</summary>
    public LiftedModel Model { get; set; }

    public double[] State { get; }

    /// <summary>∂State/∂(State before the last row's interval).</summary>
    public double[] Transition { get; }

    /// <summary>What is added to each rate; empty unless it was asked for.</summary>
    public double[] Load { get; }

    /// <summary>∂State/∂Load over that interval.</summary>
    public double[] LoadResponse { get; }

    /// <summary>∂State/∂parameters, one row per state and then per load; empty unless it was asked for.</summary>
    public double[] Sensitivity { get; }

    public void Start(Stretch stretch)
    {
        stretch.Track.State(stretch.First).CopyTo(State);
        Array.Clear(Sensitivity);
        Array.Clear(Load);
        foreach (ActingInput input in _inputs)
        {
            input.Start(stretch);
        }
    }

    public void Advance(double from, double to)
    {
        int steps = (int)Math.Clamp(Math.Ceiling(_fastest * (to - from) / LongestStep), 1, MostSteps);
        double step = (to - from) / steps;
        for (int k = 1; k <= steps; k++)
        {
            foreach (ActingInput input in _inputs)
            {
                input.Advance(k == steps ? to : from + (k * step));
            }

            Step(step);
            if (k > 1)
            {
                Dense.Multiply(_work, _flow, Transition, _n, _n);
            }

            (k > 1 ? _work : _flow).CopyTo(Transition, 0);
            if (Load.Length > 0)
            {
                Dense.Multiply(_work, _flow, LoadResponse, _n, _n);
                Dense.SetScaled(LoadResponse, step, _mean);
                Dense.AddScaled(LoadResponse, k > 1 ? 1 : 0, _work);
            }
        }
    }

    private void Step(double step)
    {
        ReadOnlySpan<double> nodes = [0, 0.5, 0.5, 1], weights = [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6];
        (double[] mean, double[] rise) = (_inputs[0].Mean, _inputs[0].Rise);
        for (int stage = 0; stage < nodes.Length; stage++)
        {
            for (int i = 0; i < _n; i++)
            {
                _stage[i] = stage == 0 ? State[i] : State[i] + (nodes[stage] * step * _rate[i]);
            }

            for (int l = 0; l < _input.Length; l++)
            {
                _input[l] = mean[l] + ((nodes[stage] - 0.5) * rise[l]);
            }

            Lift(_features);
            Model.Rate(_features, _input, _rate);
            Dense.AddScaled(_rate.AsSpan(0, Load.Length), 1, Load);
            for (int i = 0; i < _n; i++)
            {
                _sum[i] = (stage == 0 ? 0 : _sum[i]) + (weights[stage] * _rate[i]);
            }

            if (stage == 2)
            {
                Linearize(step);
            }
        }

        Dense.AddScaled(State, step, _sum);
    }

    /// <summary>A lift such as a root may have no value just beyond the log; it is then taken at the log's edge.</summary>
    private void Lift(double[] features)
    {
        _parameters.Lifting.Evaluate(_stage, features);
        if (features.Length > _n && !Dense.IsFinite(features))
        {
            for (int j = 0; j < _n; j++)
            {
                features[j] = Math.Clamp(_stage[j], _recording.Low[j], _recording.High[j]);
            }

            _parameters.Lifting.Evaluate(features.AsSpan(0, _n), features);
            _stage.CopyTo(features, 0);
        }
    }

    /// <summary>At the middle of a step: M = I + Jh/2 + (Jh)²/6 is the mean of exp(Jt) over it, and I + JhM its flow.</summary>
    private void Linearize(double step)
    {
        SetJacobian(step);
        Dense.Multiply(_mean, _jacobian, _jacobian, _n, _n);
        Dense.SetScaled(_mean, 1.0 / 6, _mean);
        Dense.AddScaled(_mean, 0.5, _jacobian);
        Dense.AddToDiagonal(_mean, _n, 1);
        Dense.Multiply(_flow, _jacobian, _mean, _n, _n);
        Dense.AddToDiagonal(_flow, _n, 1);
        if (Sensitivity.Length > 0)
        {
            MoveSensitivity(step);
        }
    }

    private void SetJacobian(double step)
    {
        int features = _features.Length;
        for (int j = 0; j < _n; j++)
        {
            double nudge = Nudge * _recording.Spread[j], kept = _stage[j];
            if (features > _n)
            {
                _stage[j] += nudge;
                Lift(_otherFeatures);
                _stage[j] = kept;
            }

            for (int i = 0; i < _n; i++)
            {
                double slope = Model.A[(i * features) + j];
                for (int k = _n; k < features && nudge > 0; k++)
                {
                    slope += Model.A[(i * features) + k] * (_otherFeatures[k] - _features[k]) / nudge;
                }

                _jacobian[(i * _n) + j] = step * slope;
            }
        }
    }

    private void MoveSensitivity(double step)
    {
        int count = _parameters.Count, width = _parameters.PerState, inputs = _input.Length;
        Dense.Multiply(_moved, _flow, Sensitivity.AsSpan(0, _moved.Length), _n, count);
        _moved.CopyTo(Sensitivity, 0);
        _parameters.Regressors(_features, _input, _regressors);
        for (int k = 0; k < _n; k++)
        {
            for (int i = 0; i < _n; i++)
            {
                Dense.AddScaled(Sensitivity.AsSpan((i * count) + (k * width), width), step * _mean[(i * _n) + k], _regressors);
                if (Load.Length > 0)
                {
                    Dense.AddScaled(Sensitivity.AsSpan(i * count, count), step * _mean[(i * _n) + k], Sensitivity.AsSpan((_n + k) * count));
                }
            }

            for (int which = 1; which < _inputs.Length; which++)
            {
                double change = 0;
                for (int l = 0; l < inputs; l++)
                {
                    change += Model.B[(k * inputs) + l] * (_inputs[which].Mean[l] - _input[l]) / (Nudge * _recording.Period);
                }

                for (int i = 0; i < _n; i++)
                {
                    Sensitivity[(i * count) + _parameters.Delay + which - 1] += step * _mean[(i * _n) + k] * change;
                }
            }
        }
    }
}
