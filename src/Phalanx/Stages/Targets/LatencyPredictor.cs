using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Stages.Targets;

/// <summary>
/// Carries χ forward to when a command given now will act: exp(AT)χ + exp(AT/2)·G·(the push that is still on its way), where T is the
/// delay plus the lag. Without latency that is χ itself.
/// </summary>
internal sealed class LatencyPredictor(LocalModel model, ActuatorModel actuator)
{
    private readonly int _states = model.Center.Length;
    private readonly double[] _chi = new double[model.Center.Length];
    private readonly double[] _midway = new double[model.Center.Length];
    private readonly double[] _slopes = new double[model.Jacobian.Length];
    private readonly SampledLoop _halfway = new(model.Center.Length, model.Plant.Inputs, period: 1);
    private int _version;

    public ReadOnlySpan<double> Predict(ReadOnlySpan<double> chi, ReadOnlySpan<double> g, ReadOnlySpan<double> holdingInput)
    {
        if (actuator.Latency.Total == 0 || model.Version == 0)
        {
            return chi;
        }

        if (_version != model.Version)
        {
            Dense.SetScaled(_slopes, model.Plant.Latency.Total / 2, model.Jacobian);
            _halfway.SetPlant(_slopes, model.G);
            _version = model.Version;
        }

        Span<double> pending = stackalloc double[holdingInput.Length];
        for (int l = 0; l < pending.Length; l++)
        {
            pending[l] = actuator.Pending(l, holdingInput[l]);
        }

        Dense.Multiply(_midway, _halfway.Transition, chi, _states, 1);
        Dense.AddProduct(_midway, 1, g, pending);
        Dense.Multiply(_chi, _halfway.Transition, _midway, _states, 1);
        return _chi;
    }
}
