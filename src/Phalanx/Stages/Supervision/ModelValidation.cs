using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>
/// Tests the model on the motion that follows its fit. The measurements contradict it when χ has grown well beyond its least since
/// then, while the model fails to predict the agent's own motion by more than the noise explains.
/// </summary>
internal sealed class ModelValidation(int states)
{
    /// <summary>The share per step by which the means follow.</summary>
    private const double Memory = 0.1;

    /// <summary>χ has grown when it is this many times its least, and this share of the operating region.</summary>
    private const double Growth = 2, Far = 0.5;

    /// <summary>The model fails when it misses this share of the motion, beyond so many standard deviations of the noise.</summary>
    private const double Miss = 0.3, NoiseDeviations = 3;
    private readonly double[] _meanError = new double[states];
    private readonly double[] _excess = new double[states];
    private double _motion;
    private double _leastRadius = double.PositiveInfinity;

    public void Restart()
    {
        _leastRadius = double.PositiveInfinity;
        _motion = 0;
        Array.Clear(_meanError);
    }

    /// <summary>Takes in the last step.</summary>
    public bool IsContradicted(Belief belief, TeamError team, LocalModel model)
    {
        OwnMotion own = belief.Measured;
        if (!own.HasRate)
        {
            return false;
        }

        Dense.Blend(_meanError, _meanError, belief.Residual.Value, Memory);
        for (int j = 0; j < _excess.Length; j++)
        {
            // The mean of first differences keeps the last sample's noise, times the memory.
            _excess[j] = Math.Max(Math.Abs(_meanError[j]) - (NoiseDeviations * Memory * belief.Noise.Deviation[j] / own.Period), 0);
        }

        _motion += Memory * (model.Radius(own.Rate) - _motion);
        double radius = model.Radius(team.Chi);
        _leastRadius = Math.Min(_leastRadius, radius);
        return radius > Math.Max(Growth * _leastRadius, Far) && model.Radius(_excess) > Miss * _motion;
    }
}
