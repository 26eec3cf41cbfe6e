using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>
/// On the way to the slot, takes back the compensation that the policy has no need of. The model's error is cancelled only so far as
/// the value would else fall more slowly than the policy expects: if it is helpful, or the policy is exact for the true plant, not at
/// all. What may be left alone vanishes with the square of the error, so a steady push is still cancelled in full.
/// </summary>
internal sealed class HelpfulDrift(AgentSetup setup, bool isValueGiven) : Approach
{
    /// <summary>At the edge of the operating region, drift of up to this many times the feedback is left alone.</summary>
    private const double Allowance = 8;
    private readonly double[] _rate = new double[setup.States];
    private readonly double[] _drift = new double[setup.Inputs];
    private readonly double[] _spared = new double[setup.Inputs];

    /// <summary>
    /// Takes that part out of the centre, which is the holding input. Nothing is spared under an alarm, when what is unexplained is no
    /// drift, or while the probe runs, when the policy may not know what helps.
    /// </summary>
    public override void Shape(in Reference reference, TeamError team, Belief belief, Health health, Design design)
    {
        LocalGame game = design.Game;
        ReadOnlySpan<double> chi = reference.Error, g = belief.G, demand = reference.Holding.Demand;
        double distance = Math.Min(Dense.ScaledNorm(chi, design.Region.Extent), 1) - OperatingRegion.TerminalRadius;
        if (health.IsAlarmed || design.IsProbing || !(distance > 0) || design.Local.Version == 0)
        {
            Array.Clear(_spared);
            return;
        }

        bool isModelFree = isValueGiven || (design.RestsOnMeasurements && team.IsRegulating);
        if (isModelFree)
        {
            // This value was not learned on the model, and may know better than the model what holds the slot. So all is in question.
            Dense.SetScaled(_drift, -1, demand);
            team.GuideDrift.Span.CopyTo(_rate);
            Dense.AddProduct(_rate, 1, g, demand);
        }
        else
        {
            Dense.Copy(_drift, belief.Filtered.Disturbance);
            design.Local.ErrorDrift(chi, _rate);
        }

        // The Bellman residual is residual + share·harm, where Gᵀ∇V is 2R times the feedback.
        double residual = game.PlayDefender(design.Policy, chi, g, _rate) + game.StateCost.At(chi) + Dense.Dot(game.Gradient, _rate);
        double harm = 0;
        ReadOnlySpan<double> feedback = game.PlayedFeedback;
        for (int l = 0; l < feedback.Length; l++)
        {
            harm += 2 * game.R[l] * feedback[l] * _drift[l];
        }

        double share = harm < 0 && !isModelFree ? 1 : Math.Clamp(-residual / harm, 0, 1);
        for (int l = 0; l < feedback.Length; l++)
        {
            double most = Allowance * distance * Math.Abs(feedback[l]), wanted = Math.Min(Math.Max(share * _drift[l], -most), most);
            double pace = isModelFree ? 1 : DisturbanceObserver.Bandwidth(design);
            _spared[l] = double.IsFinite(wanted) ? _spared[l] + (pace * (wanted - _spared[l])) : 0;
            reference.Center[l] = game.Ranges[l].Admit(demand[l] + _spared[l]);
        }
    }
}
