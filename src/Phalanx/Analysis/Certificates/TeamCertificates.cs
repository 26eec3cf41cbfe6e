using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>The claims about the team as a whole.</summary>
internal static class TeamCertificates
{
    public static readonly Claim FormationError = new("formation_error", "Formation error is bounded by ‖χ‖");
    public static readonly Claim Network = new("network", "Linearised network is stable");

    public static Certificate OfFormationError(Graph graph, RunResult result)
    {
        if (result.SteadyError is not { } steady)
        {
            return FormationError.Withheld("The run diverged, so it has no steady error to convert.");
        }

        GraphSpectrum spectrum = new(graph);
        double norm = spectrum.InverseNorm();
        return double.IsFinite(norm)
            ? FormationError.Proven(
                "χ = (H ⊗ I)e, so ‖e‖ ≤ ‖H⁻¹‖‖χ‖ at all times. The steady bound applies that to the run's own steady error, and holds at "
                + "every step of its last 40%." + (spectrum.IsExact ? "" : " ‖H⁻¹‖ is a verified bound from above."),
                new("inverse_norm", "‖H⁻¹‖", norm), new("steady_bound", "bound on steady ‖e‖", norm * steady))
            : FormationError.Withheld("H is too near singular to bound ‖H⁻¹‖. Pin more followers, or pin them harder.");
    }

    public static Certificate OfNetwork(World world, RunResult result, double[] extent)
    {
        Formation formation = world.Formation;
        if (result.Agents.Count != world.Followers.Length)
        {
            return Network.Withheld("The gains are not known, because controllers run in other processes.");
        }

        if (formation.Followers.Any(follower => (follower.Saved?.Kind ?? formation.Controller.Kind) == ControllerKind.FixedTime))
        {
            return Network.Withheld("The fixed-time protocol has no finite gain at χ = 0, so it has no linearisation.");
        }

        Linearization[] plants =
            [.. world.Followers.Select(body => Linearization.At(body.Plant, world.Time, Linearization.SlotOf(world, body), extent))];
        double[][] gains = [.. result.Agents.Select(agent => Dense.Flatten(agent.Gain))];
        NetworkGrowth growth = plants.All(plant => plant.IsFinite) && gains.All(gain => Dense.IsFinite(gain))
            ? new NetworkLoop(world.Graph, plants, gains, formation.States, formation.Step).Growth()
            : new(double.NaN, IsStable: false, IsExact: false);
        Quantity rate = new("growth_rate", "growth rate", growth.Rate);
        if (!growth.IsStable)
        {
            return Network.Withheld(
                double.IsNaN(growth.Rate) ? "The dynamics at the slots, or the gains, are not finite."
                : growth.IsExact ? "Under the final gains and held commands, the true linearisation has a mode that does not decay."
                : "A random error of the true linearisation grew, or shrank too slowly to rule out a mode that does not decay.",
                rate);
        }

        if (result.Status == RunStatus.Diverged)
        {
            return Network.Withheld("The linearisation is stable, but the run diverged, so it does not describe this run.");
        }

        if (formation.Attacks.Any(attack => attack is DelayAttack or DropoutAttack && attack.Start < Math.Min(attack.End, world.Time)))
        {
            return Network.Withheld("The linearisation is stable if every message arrives on time, but this run delays or loses some.");
        }

        const string Claim = "The true plants, linearised at their slots at the final time, are stable together under the final gains and "
            + "held commands. The claim is local and for that instant, and leaves out saturation, compensation and attacks.";
        return growth.IsExact
            ? Network.Proven(Claim, rate)
            : Network.Estimated(Claim + " The rate comes from following one random error, not from eigenvalues.", rate);
    }
}
