using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Phalanx.Control;
using Phalanx.Models;

namespace Phalanx.Simulation;

/// <summary>
/// Asks the processor for a follower's memory before its turn. In a team that outgrows the cache, a step would otherwise wait for
/// hundreds of small objects, one after another. Objects lie in the order in which they were made, so a few of them mark where the
/// others are. These are only hints: wrong ones cost time, and change no number.
/// </summary>
/// <param name="controller">Made its design first, then its learning, the stages that observe, its message, and those that act.</param>
/// <param name="message">The one that the controller reuses.</param>
/// <param name="seat">What the simulator made for it next, from first to last.</param>
internal readonly struct Footprint(AgentController controller, AgentMessage message, (object First, object Last) seat)
{
    /// <summary>A smaller team fits most caches, and the hints would only slow it.</summary>
    public const int SmallestTeam = 128;
    private const int CacheLine = 64;

    /// <summary>Marks that lie farther apart were parted by the garbage collector.</summary>
    private const int Widest = 128 << 10;

    private readonly Design _design = controller.Design;
    private readonly object _endOfDesign = controller.Design.ExploringShares;
    private readonly object _belief = controller.Belief.Measured, _endOfBelief = controller.Belief.Noise;

    public void FetchToObserve()
    {
        Fetch(seat.First, seat.Last);
        Fetch(controller, _endOfDesign);
        Fetch(_belief, message);
    }

    public void FetchToAct()
    {
        Fetch(message, seat.First);
        Fetch(_belief, _endOfBelief);
        Fetch(controller, _design.Phase == Phase.Idle ? _endOfDesign : _belief);
    }

    private static unsafe void Fetch(object first, object last)
    {
        nuint from = Unsafe.As<object, nuint>(ref first), to = Unsafe.As<object, nuint>(ref last);
        for (nuint at = from; Sse.IsSupported && to - from < Widest && at <= to; at += CacheLine)
        {
            Sse.Prefetch0((void*)at);
        }
    }
}
