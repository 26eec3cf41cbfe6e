using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Estimates w, the part of χ̇ that neither the model nor the known inputs explain, and cancels it: κgc = -ŵ + Σⱼ aᵢⱼgⱼcⱼ, which
/// is one Jacobi sweep per step on the team's joint problem. The estimate uses the inputs that were really applied, so it cannot
/// wind up, and probing does not show in it.
/// </summary>
internal sealed class Compensator(LocalGame game, LocalView view, LocalModel model, InputProjection projection)
{
    /// <summary>The observer's gain per step without noise. It leaves room for an input up to eight times as strong as g says.</summary>
    private const double Fastest = 0.25;
    private const double Slowest = 0.01;

    /// <summary>The correction may take this share of the limit, so that the policy is never shut out.</summary>
    private const double Share = 0.95;
    private readonly double[] _unexplained = new double[game.States];
    private readonly double[] _estimate = new double[game.States];
    private readonly double[] _drift = new double[game.States];
    private readonly double[] _strongestDrift = new double[game.Inputs];
    private readonly double[] _input = new double[game.Inputs];
    private readonly double[] _previous = new double[game.Inputs];
    private readonly double[] _beforePrevious = new double[game.Inputs];
    private readonly double[] _slow = new double[game.Inputs];
    private double _noisePower;
    private double _signalPower;
    private int _samples;

    /// <summary>The correction c, in input units.</summary>
    public double[] Correction { get; } = new double[game.Inputs];

    /// <summary>The observer's present gain per step.</summary>
    public double Bandwidth { get; private set; } = Slowest;

    public void Update()
    {
        if (view.HasChiRate)
        {
            model.ErrorDrift(view.MidChi, _unexplained);
            for (int j = 0; j < _unexplained.Length; j++)
            {
                _unexplained[j] = view.ChiDrift[j] - _unexplained[j];
            }

            AdaptBandwidth();
            Dense.Blend(_estimate, _estimate, _unexplained, Bandwidth);
            Dense.Blend(_drift, _drift, view.ChiDrift, Bandwidth);
        }
        else
        {
            Dense.SetScaled(_estimate, 1 - Fastest, _estimate);
        }

        // Far from the slot, a model fitted on the spot can be badly wrong about the slot. So the estimate may exceed the
        // strongest drift that has really been measured only slowly, while the model catches up.
        projection.Apply(_drift, _input);
        projection.Apply(_estimate, Correction);
        for (int l = 0; l < Correction.Length; l++)
        {
            double growth = Math.Abs(Correction[l]) > _strongestDrift[l] ? 1.01 : 1;
            _strongestDrift[l] = Math.Max(growth * _strongestDrift[l], 1.1 * Math.Abs(_input[l]));
            Correction[l] = Math.MinMagnitude(Correction[l], Math.CopySign(_strongestDrift[l], Correction[l]));
        }

        // Cut off from the leader, the joint problem is singular, and a shared correction would last for ever.
        projection.Apply(view.NeighborCorrection, _input);
        for (int l = 0; l < Correction.Length; l++)
        {
            double needed = (((view.IsRooted ? 1 : 0.95) * _input[l]) - Correction[l]) / view.Coupling;
            Correction[l] = Math.Clamp(needed, -Share * game.Limit[l], Share * game.Limit[l]);
        }

        if (!Dense.IsFinite(Correction) || !double.IsFinite(_noisePower + _signalPower))
        {
            Reset();
        }
    }

    /// <summary>
    /// Noise of size s in the state reaches w as its first difference, and the estimate as about Bandwidth·s/h. The bandwidth is
    /// chosen so that this stays under half of the signal that there is to cancel.
    /// </summary>
    private void AdaptBandwidth()
    {
        projection.Apply(_unexplained, _input);
        double roughness = 0, signal = 0;
        for (int l = 0; l < _input.Length; l++)
        {
            double share = _input[l] / game.Limit[l], bend = share - (2 * _previous[l]) + _beforePrevious[l];
            (_beforePrevious[l], _previous[l]) = (_previous[l], share);
            _slow[l] += 0.05 * (share - _slow[l]);
            roughness += bend * bend;
            signal += _slow[l] * _slow[l];
        }

        _samples = Math.Min(_samples + 1, 50);
        if (_samples > 2)
        {
            // The third difference of white noise has 20 times its variance.
            _noisePower += ((roughness / 20) - _noisePower) / (_samples - 2);
            _signalPower = Math.Max(signal, 0.99 * _signalPower);
            Bandwidth = _noisePower > 0 ? Math.Clamp(0.5 * Math.Sqrt(_signalPower / _noisePower), Slowest, Fastest) : Fastest;
        }
    }

    private void Reset()
    {
        Array.Clear(_estimate);
        Array.Clear(_drift);
        Array.Clear(_strongestDrift);
        Array.Clear(Correction);
        Array.Clear(_previous);
        Array.Clear(_beforePrevious);
        Array.Clear(_slow);
        (_noisePower, _signalPower, _samples, Bandwidth) = (0, 0, 0, Slowest);
    }
}
