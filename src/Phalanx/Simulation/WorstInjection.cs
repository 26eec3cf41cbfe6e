using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The game's worst-case move against a follower's policy, for an attacker who sees all that its controller does.</summary>
internal static class WorstInjection
{
    /// <summary>Writes the injection part of 2γ²ϖ at the controller's last step.</summary>
    public static void Against(AgentController controller, Span<double> direction)
    {
        LocalGame game = controller.Design.Game;
        Span<double> alongD = stackalloc double[controller.Setup.Disturbances], alongG = stackalloc double[game.Inputs];
        game.Feedback(controller.Policy, controller.Team.Chi, controller.Belief.G, alongG);
        Dense.TransposedProduct(alongD, controller.Belief.DisturbanceMatrix, game.Gradient);
        Dense.SetScaled(alongD, controller.Team.Coupling, alongD);
        for (int l = 0; l < alongG.Length; l++)
        {
            // Gᵀ∇V is 2R times the feedback. This also serves a law that has no critic.
            alongG[l] = (controller.Options.Law is null ? alongG[l] : FeedbackInsideTanh(controller, l)) * (2 * game.R[l]);
        }

        game.Adversary.InjectionDirection(alongD, alongG, direction);
    }

    /// <summary>The feedback with which the game's policy would give the command of a user's law.</summary>
    private static double FeedbackInsideTanh(AgentController controller, int input)
    {
        InputRange range = controller.Design.Game.Ranges[input];
        double feedback = controller.Feedback[input], room = range.Room(range.Admit(controller.Reference.Center[input]), feedback);
        return room * Saturation.Argument(feedback / room);
    }
}
