using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;
using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Safety;
using static Phalanx.Files.Scenarios.Format.Shape;

namespace Phalanx.Files.Scenarios.Format;

/// <summary>
/// The keys of a controller's options, in scenarios, saved controllers and the C interface. A key needs only its line here: it is bound
/// to the property of the same name.
/// </summary>
internal static class OptionTables
{
    public static Table Cost { get; } = OptionKeys.Table<CostOptions>("cost", "What each follower minimises.",
    [
        new("Q", Weight, "The weight of the coordination error.", Is(1)),
        new("kappa1", NotNegative, "The factor of |chi|^(2 alpha)."),
        new("kappa2", NotNegative, "The factor of |chi|^(2 beta)."),
        new("alpha", Fraction, "The low power, between 0 and 1."),
        new("beta", AtLeastOne, "The high power, above 1."),
        new("state_cost", Expression, "Replaces Q and both powers. State names stand for the components of chi."),
        new("R", Weight, "The diagonal weight of the inputs.", Is(1)),
        new("neighbor_R", Weight, "The diagonal weight of the neighbours' inputs. By default, R."),
        new("gamma", PositiveOrInfinite, "The attenuation level; inf for no adversary."),
        new("T", Weight, "The weight of the adversary's channels: the disturbances, then the inputs.", Is(1)),
        new("attack_channel", Flag, "Whether the adversary also acts through the input matrix."),
    ]) with
    { Alternatives = ["Q", "state_cost"] };

    public static Table Controller { get; } = OptionKeys.Table<ControllerOptions>("controller", "How the followers are controlled.",
    [
        new("kind", Choice(Keyword.All<ControllerKind>()), "The control law."),
        new("gain", Matrix, "K, one row per input: the law of linear, the start of irl, the gains of fixed-time."),
        new("relay", Flag, "Whether the leader's state is passed on through the neighbours. By default, for irl only."),
        new("deadline", Positive, "The time by which the team must have settled."),
        new("saved", Text, "A controller.json to run frozen, in place of kind, gain and [critic]."),
    ]);

    public static Table Critic { get; } = OptionKeys.Table<CriticOptions>("critic", "The critic's basis and first weights.",
    [
        new("basis", Choice(Keyword.All<BasisKind>()), "The family of functions."),
        new("degrees", OneOrEach(Whole(2, CriticOptions.MaxDegree)), "The degrees of a polynomial basis."),
        new("scale", OneOrEach(Positive), "What chi is divided by: one number, or one per state."),
        new("centers", Matrix, "The centres of a Gaussian basis, one row each, in scaled coordinates."),
        new("widths", OneOrEach(Positive), "The widths of a Gaussian basis: one number, or one per centre."),
        new("initial_weights", OneOrEach(Real), "The weights to start from: one number, or one per weight."),
    ]);

    public static Table Learning { get; } = OptionKeys.Table<LearningOptions>("learning", "The critic's data and update law.",
    [
        new("window", Positive, "The length of an integral window."),
        new("replay_period", Positive, "The time between windows offered to the replay stack."),
        new("replay_size", Whole(0, LearningOptions.MaxReplaySize), "The most windows in the stack."),
        new("replay_until", NotNegativeOrInfinite, "The time after which no window is recorded."),
        new("retention", Choice(Keyword.All<Retention>()), "Which windows a full stack keeps."),
        new("p", Fraction, "The low power of the update law."),
        new("q", AtLeastOne, "The high power of the update law."),
        new("k1", NotNegative, "The gain of the low power."),
        new("k2", NotNegative, "The gain of the high power."),
        new("replay_k1", NotNegative, "k1 for replayed windows. By default, k1."),
        new("replay_k2", NotNegative, "k2 for replayed windows. By default, k2."),
        new("gain", NotNegative, "The learning gain Gamma; 0 stops learning."),
        new("leakage", NotNegative, "The leakage sigma."),
        new("probe_duration", NotNegative, "How long the controller probes the plant at the start."),
        new("probe_amplitude", NotNegative, "The size of the probe, in input units."),
        new("grow", Flag, "Whether a quadratic critic takes on higher degrees. By default, unless critic.degrees is given."),
    ]);

    public static Table Defense { get; } = OptionKeys.Table<DefenseOptions>("defense", "What controllers do about attacks.",
    [
        new("compensate", Flag, "Whether to cancel what the model leaves unexplained. By default, for irl only."),
        new("detect", Flag, "Whether to raise alarms, and screen messages and sensors. By default, for irl only."),
        new("timeout", NotNegative, "How long a silent neighbour is extrapolated before it is left out."),
        new("on_silence", Choice(Keyword.All<SilenceRule>()),
            "What a link counts as when its message is missing. By default, extrapolate."),
        new("coast", NotNegative, "The longest time for which the command goes on while readings are missing."),
        new("liars", Whole(0, 100), "How many of a follower's neighbours may be lying at once. By default, one."),
    ]);

    public static Table Safety { get; } = new("safety", "Keeps the followers apart, in bounds and under a speed limit.",
    [
        new("distance", Positive, "The least distance between centres, and from a centre to an obstacle."),
        new("range", PositiveOrInfinite, "How far a follower senses others. By default, ten times the distance."),
        new("cautious", Flag, "Whether to keep to the speed that the range allows even before another has been seen."),
        new(
            "bounds",
            Named("a table of state = [low, high]", List("[low, high]", RealOrInfinite)),
            "The range that each of some states must stay in, as state = [low, high]. An end may be inf or -inf."),
        new("speed", Positive, "The greatest speed in model.positions."),
    ]);

    /// <summary>The value of <c>safety.bounds</c>, which has its shape, for states of these names.</summary>
    /// <exception cref="InputException">It names no state, or its ends are not two in order.</exception>
    public static Bound[] BoundsOf(Node? bounds, IReadOnlyList<string> states) =>
    [
        .. ((bounds as TableNode)?.Entries ?? []).Select(entry => states.ToList().IndexOf(entry.Name) is >= 0 and int state
            ? entry.Value.ToNumbers() is [var low, var high] && low < high
                ? new Bound(state, low, high)
                : throw new InputException(entry.Value.Place, $"safety.bounds.{entry.Name} must be [low, high], with low below high.")
            : throw new InputException(
                entry.Place,
                $"safety.bounds names {Wording.Quote(entry.Name)}, which is not a state. {Suggestion.For(entry.Name, states)}")),
    ];

    private static NumberNode Is(double value) => new(default, value);
}
