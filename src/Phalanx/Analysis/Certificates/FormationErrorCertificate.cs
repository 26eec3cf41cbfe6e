using Phalanx.Graphs;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>The bound that the graph puts on the formation error, given χ.</summary>
internal static class FormationErrorCertificate
{
    public static readonly Claim Claim = new("formation_error", "Formation error is bounded by ‖χ‖");

    public static Certificate Of(World world, RunResult result, SteadyWatch watch)
    {
        if (result.SteadyError is not { } steady)
        {
            return Claim.Withheld("The run diverged, so it has no steady error to convert.");
        }

        if (world.Graph.Leaders is [])
        {
            return Claim.Withheld("Without a leader H is singular, so it gives no bound.");
        }

        if (world.Formation.HasHeadway)
        {
            return Claim.Withheld("Under a headway χ also holds each follower's own velocity, so it is not (H ⊗ I)e.");
        }

        if (watch.MayHaveWrapped())
        {
            return Claim.Withheld("Linked followers may have been half a turn apart in an angle. χ then wraps, and no longer bounds e.");
        }

        GraphSpectrum spectrum = new(world.Graph.Grounded);
        double norm = spectrum.InverseNorm();
        return double.IsFinite(norm)
            ? Claim.Proven(
                "χ = (H ⊗ I)e, so ‖e‖ ≤ ‖H⁻¹‖‖χ‖, as long as no link wraps an angle. The steady bound applies that to the run's own steady "
                + "error, and holds at every step of its last 40%." + (spectrum.IsExact ? "" : " ‖H⁻¹‖ is a verified bound from above."),
                new("inverse_norm", "‖H⁻¹‖", norm), new("steady_bound", "bound on steady ‖e‖", norm * steady))
            : Claim.Withheld("H is too near singular to bound ‖H⁻¹‖. Pin more followers, or pin them harder.");
    }
}
