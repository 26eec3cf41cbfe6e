using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Control;

/// <summary>
/// Follows the operating point. It estimates w, the part of χ̇/κ that neither the known inputs nor the model explain, and the holding
/// input c that cancels it: gc = -ŵ + Σⱼ aᵢⱼgⱼcⱼ/κ, which is one Jacobi sweep per step on the team's joint problem. The estimate uses
/// the inputs that were really applied, so it cannot wind up, and probing does not show in it.
/// </summary>
internal sealed class TrimEstimator(LocalGame game, OwnMotion own, TeamError team, Residual residual, PlantModel model, Trim trim)
{
    /// <summary>The observer's gain per step without noise. It leaves room for an input up to eight times as strong as g says.</summary>
    private const double Fastest = 0.25;
    private const double Slowest = 0.01;

    /// <summary>The noise in the estimate is kept under this share of the signal.</summary>
    private const double NoiseShare = 0.5;

    /// <summary>Cut off from the leader, the joint problem is singular, and a shared holding input would last for ever but for this leak.</summary>
    private const double Leak = 0.05;

    /// <summary>The estimate may exceed the strongest drift that has been measured by a tenth, and then grows by a hundredth a step.</summary>
    private const double Allowance = 1.1, Creep = 1.01;
    private readonly double[] _size = new double[game.States];
    private readonly double[] _neighbors = new double[game.States];
    private readonly double[] _unexplained = new double[game.States];
    private readonly double[] _estimate = new double[game.States];
    private readonly double[] _drift = new double[game.States];
    private readonly double[] _strongestDrift = new double[game.Inputs];
    private readonly double[] _demand = [.. trim.HoldingInput];
    private readonly double[] _input = new double[game.Inputs];
    private readonly double[] _slow = new double[game.Inputs];
    private double _signalPower;
    private bool _hasStarted;

    /// <summary>Finds the input that comes nearest a rate at the slot, as the cost sees it.</summary>
    public InputProjection Projection { get; } = new(game.States, game.Inputs);

    /// <summary>The observer's present gain per step.</summary>
    public double Bandwidth { get; private set; } = Fastest;

    /// <summary>Weighs each state as the cost does over a region, or by a token weight if the cost ignores it.</summary>
    public void Weigh(ReadOnlySpan<double> extent)
    {
        double token = (1e-8 * game.StateCost.Level(extent)) + 1e-200;
        for (int j = 0; j < _size.Length; j++)
        {
            _size[j] = extent[j] * Math.Sqrt(token / (game.StateCost.OnAxis(extent, j) + token));
        }
    }

    public void Update()
    {
        trim.Time = own.Time;
        for (int j = 0; j < _size.Length; j++)
        {
            trim.Slot[j] = own.State[j] - (trim.IsLeftOut[j] ? 0 : team.Chi[j] / team.Coupling);
        }

        model.InputMatrixAt(trim.Slot, own.State, own.InputMatrix, trim.InputMatrix);
        Projection.Update(trim.InputMatrix, _size);
        if (team.HasRate)
        {
            Observe();
        }
        else if (_hasStarted)
        {
            Dense.SetScaled(_estimate, 1 - Fastest, _estimate);
        }
        else
        {
            return;
        }

        Solve();
    }

    /// <summary>Forgets the estimate, and holds nothing.</summary>
    public void Release()
    {
        Reset();
        for (int l = 0; l < _demand.Length; l++)
        {
            trim.HoldingInput[l] = game.Ranges[l].Admit(0);
        }
    }

    private void Observe()
    {
        if (!_hasStarted && Dense.MaxAbs(_demand) > 0)
        {
            // A saved holding input is the first estimate.
            Dense.SetScaled(_estimate, 1 / team.Coupling, team.NeighborCorrection);
            Dense.AddProduct(_estimate, -1, trim.InputMatrix, _demand);
            _estimate.CopyTo(_drift, 0);
        }

        // The model is asked about the neighbours where they were when they measured their drift. Had it their present place, the
        // lag of a late message would come back as a force, and around a ring of springs as negative damping.
        _hasStarted = true;
        for (int j = 0; j < _neighbors.Length; j++)
        {
            _neighbors[j] = own.MidState[j] - (team.ChiAtRates[j] / team.Coupling);
        }

        model.Evaluate(own.MidTime, _neighbors, _unexplained);
        Dense.AddScaled(_unexplained, -1, residual.Explained);
        Dense.AddScaled(_unexplained, 1 / team.Coupling, team.ChiDrift);
        AdaptBandwidth();
        Dense.Blend(_estimate, _estimate, _unexplained, Bandwidth);
        Dense.SetScaled(_drift, 1 - Bandwidth, _drift);
        Dense.AddScaled(_drift, Bandwidth / team.Coupling, team.ChiDrift);
    }

    private void Solve()
    {
        // Far from the slot, a model fitted on the spot can be badly wrong about the slot. So the estimate may exceed the
        // strongest drift that has really been measured only slowly, while the model catches up.
        Projection.Apply(_drift, _input);
        Projection.Apply(_estimate, _demand);
        for (int l = 0; l < _demand.Length; l++)
        {
            double growth = Math.Abs(_demand[l]) > _strongestDrift[l] ? Creep : 1;
            _strongestDrift[l] = Math.Max(growth * _strongestDrift[l], Allowance * Math.Abs(_input[l]));
            _demand[l] = -Math.MinMagnitude(_demand[l], Math.CopySign(_strongestDrift[l], _demand[l]));
        }

        Projection.Apply(team.NeighborCorrection, _input);
        Dense.AddScaled(_demand, (team.HearsOfLeader ? 1 : 1 - Leak) / team.Coupling, _input);
        if (!Dense.IsFinite(_demand) || !Dense.IsFinite(_estimate) || !double.IsFinite(_signalPower + Dense.MaxAbs(_strongestDrift)))
        {
            Reset();
        }

        for (int l = 0; l < _demand.Length; l++)
        {
            trim.HoldingInput[l] = game.Ranges[l].Admit(_demand[l]);
        }
    }

    /// <summary>Noise of size s in the state reaches w as its first difference, and the estimate as about Bandwidth·s/h.</summary>
    private void AdaptBandwidth()
    {
        Projection.Apply(_unexplained, _input);
        double noise = 0, signal = 0;
        for (int l = 0; l < _input.Length; l++)
        {
            _slow[l] += 0.05 * (_input[l] - _slow[l]);
            signal += game.R[l] * _slow[l] * _slow[l];
            noise += game.R[l] * Projection.Variance(l, residual.Noise.Variance);
        }

        // The neighbours' noise is taken to be like the agent's own.
        _signalPower = Math.Max(signal, 0.99 * _signalPower);
        double bearable = noise > 0 ? NoiseShare * own.Period * Math.Sqrt(_signalPower / (2 * noise)) : Fastest;
        Bandwidth = Math.Clamp(bearable, Slowest, Fastest);
    }

    private void Reset()
    {
        Array.Clear(_estimate);
        Array.Clear(_drift);
        Array.Clear(_strongestDrift);
        Array.Clear(_demand);
        Array.Clear(_slow);
        _signalPower = 0;
    }
}
