using System.Text.Json.Serialization;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;
using Phalanx.Options;

namespace Phalanx.Control;

/// <summary>
/// One follower's policy, whose feedback is Kχ + ½R⁻¹Gᵀ∇φᵀW, with the cost, the model and the operating point that it was made for.
/// </summary>
public sealed record SavedController
{
    /// <summary>The law that produced it.</summary>
    public required ControllerKind Kind { get; init; }

    /// <summary>The basis φ.</summary>
    public required CriticOptions Critic { get; init; }

    /// <summary>W; empty for a law without a critic.</summary>
    public required double[] Weights { get; init; }

    /// <summary>The terms that a quadratic critic has grown; null if it has none.</summary>
    public GrownTerms? Grown { get; init; }

    /// <summary>K, one row per input: a given gain, or what learning has left of it.</summary>
    public required double[][] Gain { get; init; }

    /// <summary>The diagonal of the R under which W was learned.</summary>
    public required double[] R { get; init; }

    /// <summary>The identified model, if there is one.</summary>
    public IdentifiedModel? Model { get; init; }

    /// <summary>The cost that it was learned for, apart from <see cref="R"/>; null if that was not recorded.</summary>
    [JsonConverter(typeof(StoredCostConverter))]
    public CostOptions? Cost { get; init; }

    /// <summary>
    /// κ, the sum of the link weights that it was made for. Under another sum it is rescaled, so that the same mean error from the
    /// neighbours gives the same command. If null, it is played as it is.
    /// </summary>
    public double? Coupling { get; init; }

    /// <summary>
    /// The input that held the slot, from which compensation starts; null for zero. A kind that does not
    /// compensate by default applies it as it stands.
    /// </summary>
    public double[]? HoldingInput { get; init; }

    /// <summary>Whether it compensates, though its kind does not by default. The options have the last word.</summary>
    public bool Compensates { get; init; }

    /// <summary>The states, by their place from 0, that the design leaves to themselves.</summary>
    public IReadOnlyList<int> LeftOut { get; init; } = [];

    /// <summary>Gains for the Kalman filter to use as they stand, as exported C does; null for a filter that adapts.</summary>
    internal KalmanGains? FilterGains { get; init; }

    /// <summary>The gates that go with those gains, if any.</summary>
    internal FixedGates? Gates { get; init; }

    /// <summary>The input about which the feedback acts when nothing is compensated; null for zero.</summary>
    internal double[]? FixedHoldingInput => Kind == ControllerKind.Irl ? null : HoldingInput;

    /// <summary>The same policy, for a follower's own sum of link weights.</summary>
    /// <exception cref="SettingException">It does not fit the follower.</exception>
    internal SavedController FittedTo(AgentSetup setup)
    {
        SettingException.RequirePositive(Coupling, "coupling");
        SettingException.RequireVector(HoldingInput ?? new double[setup.Inputs], setup.Inputs, "holding_input", "input");
        SettingException.Require(LeftOut.All(j => j >= 0 && j < setup.States), "left_out", "must list states by their place, from 0");
        Grown?.Validate(setup.States);

        // With V(χ/ratio) for V(χ), the ratio cancels in κgᵀ∇V.
        double ratio = setup.Coupling / Coupling ?? 1;
        return ratio == 1 ? this : this with
        {
            Critic = Critic with { Scale = [.. Critic.Scale.Select(scale => scale * ratio)] },
            Grown = Grown?.Stretched(ratio),
            Gain = [.. Gain.Select(row => row.Select(entry => entry / ratio).ToArray())],
            Model = Model is null ? null : Model with { Extent = [.. Model.Extent.Select(extent => extent * ratio)] },
            Coupling = setup.Coupling,
        };
    }

    internal string? NoteOnLoadingInto(AgentSetup setup) => Math.Abs((setup.Coupling / Coupling ?? 1) - 1) < 1e-9
        ? null
        : FormattableString.Invariant($"The saved policy was made for link weights that sum to {Coupling:G4}, ")
            + FormattableString.Invariant($"and these sum to {setup.Coupling:G4}. ")
            + "It was rescaled to keep its loop gain.";

    /// <summary>The options under which this policy means what it meant when it was saved.</summary>
    internal ControllerOptions Restore(ControllerOptions options) => options.As(Kind) with
    {
        Gain = Gain,
        Defense = Compensates ? options.Defense with { Compensate = options.Defense.Compensate ?? true } : options.Defense,
        Critic = Critic with { InitialWeights = Kind.HasCritic() ? Weights : null },
        Cost = (ReferenceEquals(options.Cost, ControllerOptions.UnsetCost) ? Cost ?? options.Cost : options.Cost) with
        {
            R = Weight.Diagonal(R),
        },
    };
}
