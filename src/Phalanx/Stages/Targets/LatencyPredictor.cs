using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>
/// Predictor feedback: carries χ forward to when a command given now will act, as exp(AT)χ + exp(AT/2)·G·(the push that is still on its
/// way), where T is the delay plus the lag. Without latency that is χ itself.
/// </summary>
internal sealed class LatencyPredictor(int states, int inputs)
{
    private readonly double[] _midway = new double[states];
    private readonly double[] _halfway = new double[states * states];
    private int _version;

    public void Predict(in Reference reference, Belief belief, LocalModel model)
    {
        if (model.Plant.Latency.Total == 0 || model.Version == 0)
        {
            return;
        }

        if (_version != model.Version)
        {
            Span<double> slopes = stackalloc double[_halfway.Length];
            Dense.SetScaled(slopes, model.Plant.Latency.Total / 2, model.Jacobian);
            SampledLoop.Exponentiate(slopes, 1, _halfway, [], states);
            _version = model.Version;
        }

        Span<double> pending = stackalloc double[inputs];
        for (int l = 0; l < inputs; l++)
        {
            pending[l] = belief.Actuator.Pending(l, reference.Holding.Input[l]);
        }

        Dense.Multiply(_midway, _halfway, reference.Error, states, 1);
        Dense.AddProduct(_midway, 1, belief.G, pending);
        Dense.Multiply(reference.Error, _halfway, _midway, states, 1);
    }
}
