using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Watches a policy that the model approved. The measurements contradict the model when χ has grown well beyond its best since
/// then, while the model fails to predict the agent's own motion.
/// </summary>
internal sealed class Probation(int states, LocalModel model)
{
    private const double Memory = 0.1;
    private readonly double[] _error = new double[states];
    private readonly double[] _meanError = new double[states];
    private double _misfit;
    private double _motion;
    private double _bestRadius = double.PositiveInfinity;
    private long _pause = 8;
    private long _pausedFor;

    public void Restart()
    {
        (_bestRadius, _misfit, _motion) = (double.PositiveInfinity, 0, 0);
        Array.Clear(_meanError);
    }

    public bool IsContradicted(LocalView view)
    {
        if (!view.HasStateRate)
        {
            return false;
        }

        model.Drift.Evaluate(view.MidState, _error);
        Dense.AddScaled(_error, -1, view.StateDrift);
        Dense.Blend(_meanError, _meanError, _error, 3 * Memory);
        _misfit += Memory * (model.Radius(_meanError) - _misfit);
        _motion += Memory * (model.Radius(view.StateRate) - _motion);
        double radius = model.Radius(view.Chi);
        _bestRadius = Math.Min(_bestRadius, radius);
        if (--_pausedFor > 0 || !(radius > Math.Max(2 * _bestRadius, 0.5) && _misfit > 0.3 * _motion))
        {
            return false;
        }

        // Noise can contradict any model, so each verdict doubles the pause before the next.
        _pausedFor = _pause *= 2;
        return true;
    }
}
