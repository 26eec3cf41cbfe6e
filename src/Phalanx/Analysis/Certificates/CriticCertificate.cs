using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Analysis.Certificates;

/// <summary>The fixed-time bound of a follower's update law, on the last stack that it saw.</summary>
internal static class CriticCertificate
{
    public static readonly Claim Claim = new("critic", "Critic converges in fixed time");
    private const string Promise =
        "in continuous time and from any weights, comes within the radius of that stack's least-squares weights by the time bound. ";

    public static Certificate Of(AgentController controller, double duration)
    {
        LearningOptions options = controller.Options.Learning;
        if (controller.Design.Critic is not { Gain: > 0 } critic)
        {
            return Claim.Withheld("This controller does not learn.");
        }

        if (controller.Options.Kind == ControllerKind.Paper)
        {
            return Of(critic.LastStack(), options.ReplayPowers, critic.Gain, critic.Leakage,
                "The replay part of the update law on the final stack, " + Promise
                + "The live window's term is left out, and those weights need not be the game's.",
                (controller.Design.Policy.Weights, duration));
        }

        return controller.Design.Phase != Phase.Idle && !IsWhitened(critic.LastStack())
            ? Claim.Withheld("The run ended in the middle of a round of learning, with no finished stack. Run for longer.")
            : Of(critic.LastStack(), options.ReplayPowers, critic.Gain, critic.Leakage,
                "The update law on the last relabelled stack, " + Promise
                + "Weights are in the stack's coordinates. This bounds one policy evaluation, not the whole iteration.");
    }

    /// <summary>Given weights that followed the law for a time, the bound is withheld if they contradict it.</summary>
    public static Certificate Of(
        ReplayStack stack, TwoPowers powers, double gain, double leakage, string reason, (double[] Weights, double Time)? seen = null)
    {
        Quantity windows = new("windows", "windows", stack.Count);
        if (CriticBound.Of(stack, powers, gain, leakage) is not { } bound)
        {
            return Claim.Withheld(
                "The stack does not excite every weight: λmin(Ψ) is zero to working precision. Record more, and more varied, windows.",
                windows);
        }

        Quantity excitation = new("lambda_min", "λmin(Ψ)", bound.Excitation);
        if (!(powers is { P: < 1, Q: > 1, K1: > 0, K2: > 0 }))
        {
            return Claim.Withheld("A fixed time needs learning.p < 1 < learning.q and both replay gains above 0.", windows, excitation);
        }

        TwoPowerDecay decay = bound.Decay;
        if (seen is var (weights, time) && time >= decay.Time
            && Dense.Norm([.. weights.Zip(bound.Reference, (a, b) => a - b)]) > bound.Radius)
        {
            return Claim.Withheld(
                "The weights ended outside the theorem's radius: the live window, a changing stack "
                + "or the Euler step broke its assumptions.",
                windows, excitation);
        }

        reason += decay.Time > seen?.Time ? " The time bound is longer than the run." : "";
        reason += bound.Radius > Dense.Norm(bound.Reference) ? " The radius exceeds ‖W°‖, so it says little about accuracy." : "";
        return Claim.Proven(
            reason, windows, excitation, new("h1", "h₁", decay.A), new("h2", "h₂", decay.B), new("delta", "Δ", decay.Delta),
            new("epsilon", "ε", decay.Share), new("time_bound", "time bound", decay.Time), new("radius", "radius", bound.Radius),
            new("reference_norm", "‖W°‖", Dense.Norm(bound.Reference)));
    }

    private static bool IsWhitened(ReplayStack stack) => Enumerable.Range(0, stack.Size)
        .All(i => Math.Abs(Dense.Dot(stack.Component(i), stack.Component(i)) - 1) < 1e-3);
}
