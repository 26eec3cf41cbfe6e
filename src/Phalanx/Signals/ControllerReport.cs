using Phalanx.Critics;
using Phalanx.Identification;

namespace Phalanx.Control;

/// <summary>What one follower's controller has learned and noticed.</summary>
public sealed record ControllerReport
{
    /// <summary>The follower's number.</summary>
    public required int Id { get; init; }

    /// <summary>The critic's weights; empty for a law without a critic.</summary>
    public required double[] Weights { get; init; }

    /// <summary>The terms that the critic has grown beside them; null if it has none.</summary>
    public GrownTerms? Grown { get; init; }

    /// <summary>
    /// The cost of the policy that learning started from, estimated on the final model from the first χ, with the neighbours in their
    /// slots. Null if nothing was learned, or that policy does not reach the slot there.
    /// </summary>
    public double? StartCost { get; init; }

    /// <summary>The same for the final policy.</summary>
    public double? FinalCost { get; init; }

    /// <summary>
    /// -∂u/∂χ of the policy at χ = 0, one row per input. A simulation takes g at the slot; a lone controller, the last g. It is
    /// NaN for a custom law.
    /// </summary>
    public required double[][] Gain { get; init; }

    /// <summary>The identified model, if there is one.</summary>
    public IdentifiedModel? Model { get; init; }

    /// <summary>The alarms, by their start. Of each kind it has the first, those that are on, and at least the last 7.</summary>
    public IReadOnlyList<Alarm> Alarms { get; init; } = [];

    /// <summary>When the first alarm was raised for one of the follower's own sensors or actuators, if one was.</summary>
    public double? AlarmTime { get; init; }

    /// <summary>When an attack or the drift first pushed harder than an input's limit, if it did.</summary>
    public double? OverpoweredTime { get; init; }

    /// <summary>Its word that its deadline is out of reach; null if it has none, or expects to keep it.</summary>
    public Lateness? Lateness { get; init; }

    /// <summary>The steps in which the safety stage changed the command.</summary>
    public long Interventions { get; init; }

    /// <summary>When no command inside the limits was first safe, so that the follower braked as well as it could; if ever.</summary>
    public double? NoSafeCommandTime { get; init; }

    /// <summary>The neighbours whose messages were found false, in the order of that.</summary>
    public IReadOnlyList<Suspect> Suspects { get; init; } = [];

    /// <summary>How many candidate policies, or shortened steps toward them, the guard let through.</summary>
    public int Accepted { get; init; }

    /// <summary>How many candidates it turned down as they stood.</summary>
    public int Rejected { get; init; }

    /// <summary>How often measurements contradicted the model and the controller went back to a safe policy.</summary>
    public int FallBacks { get; init; }

    /// <summary>The measured windows in the replay stack.</summary>
    public int MeasuredWindows { get; init; }

    /// <summary>The windows rolled out on the model beside them; 0 if the measured ones sufficed.</summary>
    public int ModelWindows { get; init; }

    /// <summary>Messages that were not finite, of the wrong size, from the future, or from an agent that is no neighbour.</summary>
    public long RefusedMessages { get; init; }

    /// <summary>Sentences for the user: what held the controller back, and what to change.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The same with one more note, if that applies.</summary>
    internal ControllerReport Noting(bool applies, string note) => applies ? this with { Notes = [.. Notes, note] } : this;
}
