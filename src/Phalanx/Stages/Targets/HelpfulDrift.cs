using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Stages.Targets;

/// <summary>
/// On the way to the slot, takes back the compensation that the policy has no need of. The model's error is cancelled only so far as
/// the value would else fall more slowly than the policy expects: if it is helpful, or the policy is exact for the true plant, not at
/// all. What may be left alone vanishes with the square of the error, so a steady push is still cancelled in full.
/// </summary>
internal sealed class HelpfulDrift(LocalGame game, Knowledge known, bool isValueGiven)
{
    /// <summary>At the edge of the operating region, drift of up to this many times the feedback is left alone.</summary>
    private const double Allowance = 8;
    private readonly double[] _rate = new double[game.States];
    private readonly double[] _drift = new double[game.Inputs];
    private readonly double[] _spared = new double[game.Inputs];

    /// <summary>
    /// Takes that part out of the centre, which is the holding input. Nothing is spared under an alarm, when what is unexplained is no
    /// drift, or while the probe runs, when the policy may not know what helps.
    /// </summary>
    public void Spare(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, bool isDistrusted, Span<double> center)
    {
        double distance = Math.Min(Dense.ScaledNorm(chi, known.Region.Extent), 1) - OperatingRegion.TerminalRadius;
        if (isDistrusted || !(distance > 0) || known.Local.Version == 0)
        {
            Array.Clear(_spared);
            return;
        }

        ReadOnlySpan<double> demand = known.DisturbanceObserver.Demand;
        if (isValueGiven)
        {
            // This value was not learned on the model, and may know better than the model what holds the slot. So all is in question.
            Dense.SetScaled(_drift, -1, demand);
            known.Team.GuideDrift.Span.CopyTo(_rate);
            Dense.AddProduct(_rate, 1, g, demand);
        }
        else
        {
            known.Perception.Estimator.UnexplainedInput.CopyTo(_drift);
            known.Local.ErrorDrift(chi, _rate);
        }

        // The Bellman residual is residual + share·harm, where Gᵀ∇V is 2R times the feedback.
        double residual = game.PlayDefender(policy, chi, g, _rate) + game.StateCost.At(chi) + Dense.Dot(game.Gradient, _rate), harm = 0;
        ReadOnlySpan<double> feedback = game.PlayedFeedback;
        for (int l = 0; l < feedback.Length; l++)
        {
            harm += 2 * game.R[l] * feedback[l] * _drift[l];
        }

        double share = harm < 0 && !isValueGiven ? 1 : Math.Clamp(-residual / harm, 0, 1);
        for (int l = 0; l < feedback.Length; l++)
        {
            double most = Allowance * distance * Math.Abs(feedback[l]), wanted = Math.Min(Math.Max(share * _drift[l], -most), most);
            double pace = isValueGiven ? 1 : known.DisturbanceObserver.Bandwidth;
            _spared[l] = double.IsFinite(wanted) ? _spared[l] + (pace * (wanted - _spared[l])) : 0;
            center[l] = game.Ranges[l].Admit(demand[l] + _spared[l]);
        }
    }
}
