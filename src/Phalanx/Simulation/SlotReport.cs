using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>A controller knows g only where it has been, but its reported gain is defined at χ = 0. It is told g there.</summary>
internal static class SlotReport
{
    /// <summary>The controller's report, with the gain for g at the state where its last χ would have been 0.</summary>
    public static ControllerReport Of(AgentController controller, Follower follower)
    {
        double[] slot = [.. controller.Estimate], g = new double[follower.Plant.States * follower.Plant.Inputs];
        Dense.AddScaled(slot, -1 / controller.Team.Coupling, controller.Team.Chi);
        follower.ToldInputMatrix(Clock.TimeOf(controller.Belief.Step, controller.Setup.Period), slot, g);
        return Dense.IsFinite(g) ? controller.Report(g) : controller.Report();
    }
}
