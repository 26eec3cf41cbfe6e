using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// Asks for a follower's memory before its turn. In a team that outgrows the cache, a step would otherwise wait for hundreds of small
/// objects, one after another. A few of them mark where the others lie; a wrong mark costs time, and changes no number.
/// </summary>
/// <param name="controller">Made its design first, then its learning, the stages that observe, its message, and those that act.</param>
/// <param name="message">The one that the controller reuses.</param>
/// <param name="seat">What the simulator made for it next, from first to last.</param>
internal readonly struct Footprint(AgentController controller, AgentMessage message, (object First, object Last) seat)
{
    /// <summary>A smaller team fits most caches, and the hints would only slow it.</summary>
    public const int SmallestTeam = 128;

    private readonly Design _design = controller.Design;
    private readonly object _endOfDesign = controller.Design.ExploringShares;
    private readonly object _belief = controller.Belief.Measured, _endOfBelief = controller.Belief.Noise;

    public void FetchToObserve()
    {
        Prefetch.Between(seat.First, seat.Last);
        Prefetch.Between(controller, _endOfDesign);
        Prefetch.Between(_belief, message);
    }

    public void FetchToAct()
    {
        Prefetch.Between(message, seat.First);
        Prefetch.Between(_belief, _endOfBelief);
        Prefetch.Between(controller, _design.Phase is Phase.Idle or Phase.Fixed ? _endOfDesign : _belief);
    }
}
