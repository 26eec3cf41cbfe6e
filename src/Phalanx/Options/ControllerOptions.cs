using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Numerics;
using Phalanx.Safety;

namespace Phalanx.Control;

/// <summary>The control law.</summary>
public enum ControllerKind
{
    /// <summary>Integral reinforcement learning with a warm start, relabelled replay and a guard. The one to use.</summary>
    Irl,

    /// <summary>The paper's law as printed, and nothing else.</summary>
    Paper,

    /// <summary>The warm start of <see cref="Irl"/>, frozen.</summary>
    Riccati,

    /// <summary>u = -Ū tanh(Ū⁻¹Kχ) for a given gain K.</summary>
    Linear,

    /// <summary>No command.</summary>
    None,

    /// <summary>A classical two-power fixed-time protocol, for second-order plants.</summary>
    FixedTime,

    /// <summary>The user's own <see cref="ControllerOptions.Law"/>.</summary>
    Custom,
}

/// <summary>How a follower is controlled. The defaults need no tuning.</summary>
public sealed record ControllerOptions
{
    private readonly ByValue<double[][]?> _gain;

    /// <summary>The control law. It is <c>Custom</c> whenever there is a <see cref="Law"/>.</summary>
    public ControllerKind Kind { get => Law is null ? field : ControllerKind.Custom; init; } = ControllerKind.Irl;

    /// <summary>Makes a law of your own for a follower; null for one of ours. It is called once for each follower of each run.</summary>
    public Func<AgentSetup, IControlLaw>? Law { get; init; }

    /// <summary>
    /// Makes the rule by which a follower sends; null to send in every period. Its neighbours are taken to have one too, so their silence
    /// is no fault.
    /// </summary>
    public Func<AgentSetup, ITrigger>? Trigger { get; init; }

    /// <summary>The gain K, one row per input: the law of <c>Linear</c>, the start of <c>Irl</c>, the gains of <c>FixedTime</c>.</summary>
    public double[][]? Gain { get => _gain.Value; init => _gain = new(value); }

    /// <summary>
    /// Whether the leader's state and rate are passed on through the neighbours, and acted on; null for on with <c>Irl</c> and off
    /// otherwise.
    /// </summary>
    public bool? Relay { get; init; }

    /// <summary>
    /// The time, from the first step, by which <c>Irl</c> brings the follower to its slot; null to leave that to the cost.
    /// </summary>
    public double? Deadline { get; init; }

    /// <summary>What the controller minimises.</summary>
    public CostOptions Cost { get; init; } = UnsetCost;

    /// <summary>The critic's basis and first weights.</summary>
    public CriticOptions Critic { get; init; } = new();

    /// <summary>The critic's data and update law.</summary>
    public LearningOptions Learning { get; init; } = new();

    /// <summary>What the controller does about attacks.</summary>
    public DefenseOptions Defense { get; init; } = new();

    /// <summary>What the controller keeps away from.</summary>
    public SafetyOptions Safety { get; init; } = new();

    /// <summary>The default cost. This very object means that none was set, so that a saved controller keeps its own.</summary>
    internal static CostOptions UnsetCost { get; } = new();

    internal bool Relays => Relay ?? Kind == ControllerKind.Irl;

    internal bool Compensates => Defense.Compensate ?? Kind == ControllerKind.Irl;

    internal bool Detects => Defense.Detect ?? Kind == ControllerKind.Irl;

    /// <summary>The same options for another kind of law.</summary>
    internal ControllerOptions As(ControllerKind kind) => this with { Kind = kind, Law = kind == ControllerKind.Custom ? Law : null };

    /// <exception cref="SettingException">A setting is out of range for this follower.</exception>
    internal void Validate(AgentSetup setup)
    {
        Learning.Validate(setup.Period);
        SettingException.RequireNonNegative(Defense.Timeout, "defense.timeout");
        SettingException.RequireNonNegative(Defense.Coast, "defense.coast");
        SettingException.Require(Defense.Tolerated >= 0, "defense.liars", "must be 0 or more");
        SettingException.RequirePositive(Deadline, "controller.deadline");
        SettingException.Require(Enum.IsDefined(Defense.OnSilence ?? default), "defense.on_silence", "must be a rule");
        SettingException.Require(
            Relay != true || setup.Headway == 0,
            "controller.relay",
            "cannot be on with a headway, under which a slot depends on those ahead");
        Safety.Validate(setup.Positions.Count, setup.States);
    }
}
