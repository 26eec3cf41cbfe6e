using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>
/// Tests a follower's warm-start model on the rest of the run. The model is copied when probing ends and only later windows are
/// used, so it was fitted on none of them. The lifting is η = χ, and the neighbours' commands are taken out of Δχ.
/// </summary>
internal sealed class HeldOutWindows(FollowerBody body, double[] chi, AgentController controller)
{
    public const int Steps = 5;
    private readonly double[] _start = new double[chi.Length];
    private readonly double[] _integral = new double[chi.Length];
    private readonly double[] _inputIntegral = new double[body.Command.Length];
    private readonly double[] _push = new double[chi.Length];
    private readonly double _period = controller.Setup.Period;
    private KoopmanLemma? _lemma;

    /// <summary>Takes in a step. The first of a window must follow every follower's <see cref="Close"/> of the last one.</summary>
    public void Record(bool opensWindow)
    {
        if (opensWindow)
        {
            Open();
        }

        Dense.AddScaled(_integral, opensWindow ? _period / 2 : _period, chi);
        Dense.AddScaled(_inputIntegral, _period, body.Command);
        Dense.AddProduct(_push, _period / controller.Team.Coupling, controller.Belief.G, body.Command);
    }

    public void Close(IReadOnlyList<Link> links, HeldOutWindows?[] team)
    {
        if (_lemma is null)
        {
            return;
        }

        Span<double> change = stackalloc double[_start.Length];
        chi.CopyTo(change);
        Dense.AddScaled(change, -1, _start);
        for (int k = 0; k < links.Count; k++)
        {
            if (links[k].From > 0 && team[links[k].From - 1] is { } neighbor)
            {
                Dense.AddScaled(change, links[k].Weight, neighbor._push);
            }
        }

        Dense.AddScaled(_integral, _period / 2, chi);
        _lemma.Add(Steps * _period, change, _integral, _inputIntegral);
    }

    public Certificate Certify() => _lemma?.Certify() ?? KoopmanLemma.Claim.Withheld(
        controller.Design.Use == ModelUse.None ? "This controller identifies no model."
            : "The run ended before probing had given a well-excited model.");

    private void Open()
    {
        if (_lemma is null && controller.Design is { HasModel: true, Local: var model, Phase: not Phase.Probing, IsProbing: false })
        {
            double[] q = new double[model.Jacobian.Length];
            controller.Design.Game.StateCost.QuadraticPart(model.Extent, q);

            // The lemma's command is centred on 0, so it has only the nearer end of each range.
            double[] limits = [.. body.Ranges.Select(range => Math.Max(0, Math.Min(-range.Low, range.High)))];
            _lemma = new(model.Jacobian, model.G, q, controller.Design.Game.R, limits);
        }

        chi.CopyTo(_start, 0);
        Array.Clear(_integral);
        Array.Clear(_inputIntegral);
        Array.Clear(_push);
    }
}
