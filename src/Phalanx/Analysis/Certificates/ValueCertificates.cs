using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>The three claims that rest on samples of a follower's learned value.</summary>
internal static class ValueCertificates
{
    public static readonly Claim Value = new("value", "Learned value is bounded by quadratics");
    public static readonly Claim Settling = new("settling", "Error settles in fixed time");
    public static readonly Claim InverseOptimal = new("inverse_optimal", "Inverse-optimal penalty is positive");
    private const int FewestSteps = 20;

    public static Certificate[] Of(World world, FollowerBody body, AgentController controller, ValueTrace trace)
    {
        if (Obstacle(controller) is { } obstacle)
        {
            return [Value.Withheld(obstacle), Settling.Withheld(obstacle), InverseOptimal.Withheld(obstacle)];
        }

        // A small team can afford to look more closely.
        int directions = Math.Clamp(512 / world.Followers.Length, 16, 128);
        SlotDynamics dynamics = new(world, body.Id, LeaderSample.Of(world), attacks: []);
        double[] holding = world.Formation.Compensates(body.Id) ? dynamics.HoldingInput() : new double[body.Command.Length];
        ValueSamples samples = new(controller, world.Formation.Followers[body.Id - 1], dynamics, holding, trace.Peak, directions);
        Quantity count = new("samples", "samples", samples.Count), lower = new("c_lower", "min V/‖χ‖²", samples.Lower);
        if (!(samples.Lower > 0))
        {
            const string Indefinite =
                "The learned value is not positive at every sample, so it is no Lyapunov function on the run's region.";
            return [Value.Withheld(Indefinite, count, lower), Settling.Withheld(Indefinite), InverseOptimal.Withheld(Indefinite)];
        }

        Certificate value = Value.Estimated(
            "The final value lies between the two multiples of ‖χ‖², and ‖∇V‖ ≤ c∇‖χ‖, at every sample of a region around the whole run. "
            + "These are the learned value's constants, not the ideal one's.",
            count, lower, new("c_upper", "c̄", samples.Upper), new("c_gradient", "c∇", samples.Slope),
            new("region", "largest ‖χ‖ sampled", samples.Shells[^1].Max(sample => sample.Norm)));
        CostOptions cost = controller.Options.Cost;
        if (!ValueTrace.HasPowers(cost))
        {
            const string NoPowers = "The cost has no two-power terms. Set cost.kappa1 and cost.kappa2 above 0, without cost.state_cost.";
            return [value, Settling.Withheld(NoPowers), InverseOptimal.Withheld(NoPowers)];
        }

        if (body.Ranges.Any(range => range.Middle != 0))
        {
            const string Lopsided = "The claim samples a policy that saturates alike on both sides, and this follower's ranges do not.";
            return [value, Settling.Withheld(Lopsided), InverseOptimal.Withheld(Lopsided)];
        }

        if (Claim.Indirection(world.Formation, body.Id) is { } why)
        {
            return [value, Settling.Withheld(why), InverseOptimality(samples, cost)];
        }

        Certificate Over(ValueExtremes stretch) => SettlingOver(stretch, samples, cost, controller.Setup.Period, trace.TerminalRadius);
        Certificate settling = Over(trace.Whole);
        bool triesSteady = settling.Standing == Standing.NotCertified && trace.Steady.From > trace.Whole.From;
        return [value, triesSteady ? Over(trace.Steady) : settling, InverseOptimality(samples, cost)];
    }

    private static string? Obstacle(AgentController controller)
    {
        if (controller.Weights.IsEmpty)
        {
            return "This controller has no critic.";
        }

        if (!(Dense.MaxAbs(controller.Weights) > 0))
        {
            return "No value was learned: the critic's weights are zero.";
        }

        if (controller.Design.Policy.Higher is { Degree: > 2 })
        {
            return "The critic has grown terms that fade far away, so the policy follows no single value. Set learning.grow = false.";
        }

        double[] origin = new double[controller.Setup.States];
        return Math.Abs(controller.Design.Game.Basis.Value(origin, controller.Weights)) <= 1e-12 * Dense.MaxAbs(controller.Weights)
            ? null
            : "The learned value is not zero at χ = 0, as with any plain sum of Gaussians, so it is no Lyapunov function.";
    }

    /// <summary>κ₁‖χ‖^2α + κ₂‖χ‖^2β ≥ aV^α + bV^β wherever V ≤ c̄‖χ‖².</summary>
    private static TwoPowerDecay Decay(CostOptions cost, double upper, double delta) =>
        new(cost.Kappa1 * Math.Pow(upper, -cost.Alpha), cost.Alpha, cost.Kappa2 * Math.Pow(upper, -cost.Beta), cost.Beta, delta);

    /// <summary>
    /// Δ covers every step of the stretch, and every sample under the stretch's worst forcing. It grows with the level set, as
    /// saturation sets in, so the claim is about the set that is largest beside its own residual set.
    /// </summary>
    private static Certificate SettlingOver(
        ValueExtremes stretch, ValueSamples samples, CostOptions cost, double period, double terminalRadius)
    {
        if (stretch.Steps < FewestSteps)
        {
            return Settling.Withheld("The policy was still changing at the end of the run, so no one value describes it. Run for longer.");
        }

        double upper = Math.Max(samples.Upper, stretch.Upper), lower = Math.Min(samples.Lower, stretch.Lower), delta = stretch.Excess;
        (TwoPowerDecay Decay, double Level, double Residual)? best = null;
        foreach (ValueSample[] shell in samples.Shells.TakeWhile(shell => !shell.Any(sample => sample.Wraps)))
        {
            double level = double.PositiveInfinity;
            foreach (ValueSample sample in shell)
            {
                double forced = 0;
                for (int j = 0; j < sample.Gradient.Length; j++)
                {
                    forced += Math.Abs(sample.Gradient[j]) * stretch.Forcing[j];
                }

                delta = Math.Max(delta, sample.Rate + forced + ValueTrace.Powers(cost, sample.Norm * sample.Norm));
                level = Math.Min(level, sample.Value);
            }

            // One held step can carry V out of the residual set by hΔ, and the entry is seen up to a step late.
            TwoPowerDecay decay = Decay(cost, upper, delta);
            double residual = decay.ResidualLevel() + (period * delta);
            if (level >= stretch.Level && level > residual && lower > 0 && !(level * best?.Residual < best?.Level * residual))
            {
                best = (decay, level, residual);
            }
        }

        if (best is not var (chosen, outer, inner))
        {
            return Settling.Withheld(
                "No level set of the value holds the run and is larger than its own residual set: forcing, saturation or the critic's "
                + "error outweighs the cost's two-power terms there.");
        }

        double radius = Math.Max(Math.Sqrt(inner / lower), Math.Max(terminalRadius, samples.Shells[0].Max(sample => sample.Norm)));
        return Settling.Estimated(
            "From the start time on, under the final policy, any χ in the level set comes within the radius by the time bound and stays. "
            + "Assumes forcing (neighbours, disturbances, attacks) no larger than seen since then; "
            + "Δ is sampled, and covers every step since.",
            new("from", "start time", stretch.From), new("a", "a", chosen.A), new("b", "b", chosen.B), new("delta", "Δ", chosen.Delta),
            new("epsilon", "ε", chosen.Share), new("fixed_time", "paper's fixed time", chosen.Time + period),
            new("time_bound", "time bound", chosen.TimeFrom(outer) + period), new("radius", "radius", radius),
            new("level", "level of V", outer), new("residual_level", "residual level", inner));
    }

    /// <summary>Q = aV^α + bV^β - 𝒰(u) + γ²ΣϖᵀTϖ is the state penalty under which that decay would be optimal.</summary>
    private static Certificate InverseOptimality(ValueSamples samples, CostOptions cost)
    {
        double worst = 0, nearestFailure = double.PositiveInfinity;
        foreach (ValueSample sample in samples.All)
        {
            double share = sample.Utility / (ValueTrace.Powers(cost, sample.Value / samples.Upper) + sample.Charge);
            worst = Math.Max(worst, share);
            nearestFailure = share < 1 ? nearestFailure : Math.Min(nearestFailure, sample.Norm);
        }

        Quantity utility = new("utility_share", "largest 𝒰/(decay + adversary)", worst);
        return worst < 1
            ? InverseOptimal.Estimated(
                "aV^α + bV^β - 𝒰(u) + γ²ΣϖᵀTϖ is positive at every sample, with the neighbours' commands at zero. "
                + "The paper's matching identity is not tested.",
                utility)
            : InverseOptimal.Withheld(
                "At some samples the command costs more than the decay aV^α + bV^β and the adversary allow, so the recovered penalty is "
                + "negative. The other certificates do not depend on it.",
                utility, new("nearest_failure", "smallest failing ‖χ‖", nearestFailure));
    }
}
