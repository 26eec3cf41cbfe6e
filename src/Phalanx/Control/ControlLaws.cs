using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>Builds the law that a controller's options ask for.</summary>
internal static class ControlLaws
{
    public static bool HasCritic(ControllerKind kind) => kind is ControllerKind.Irl or ControllerKind.Paper or ControllerKind.Riccati;

    /// <summary>The options under which a saved policy means what it meant when it was saved.</summary>
    public static ControllerOptions Restore(ControllerOptions options, SavedController saved) => options with
    {
        Kind = saved.Kind,
        Gain = saved.Gain,
        Critic = saved.Critic with { InitialWeights = HasCritic(saved.Kind) ? saved.Weights : null },
        Cost = options.Cost with { R = Weight.Diagonal(saved.R) },
    };

    public static ControlLaw Create(
        AgentSetup setup, ControllerOptions options, bool isSaved, bool isFrozen, LocalGame game, LocalView view,
        Func<Identifier> identifier)
    {
        ControllerKind kind = options.Kind;
        Policy start = game.NewPolicy();
        if (options.Gain is { } gain)
        {
            SettingException.RequireMatrix(gain, game.Inputs, game.States, "controller.gain");
            if (isSaved || kind is ControllerKind.Irl or ControllerKind.Linear or ControllerKind.FixedTime)
            {
                Dense.Flatten(gain).CopyTo(start.Gain, 0);
            }
        }

        double[]? weights = HasCritic(kind) ? options.Critic.StartingWeights(game.Basis.Size) : null;
        weights?.CopyTo(start.Weights, 0);
        if (kind == ControllerKind.Paper && weights is null)
        {
            Array.Fill(start.Weights, PaperLaw.InitialWeight);
        }

        SettingException.Require(
            kind != ControllerKind.Linear || options.Gain is not null, "controller.gain", "is needed by the linear controller");
        bool hasStart =
            isSaved ? Dense.MaxAbs(start.Gain) + Dense.MaxAbs(start.Weights) > 0 : options.Gain is not null || weights is not null;
        switch (kind)
        {
            case ControllerKind.Irl when !isFrozen:
                return new LearningLaw(game, view, identifier(), setup, options.Learning, hasStart ? start : null);
            case ControllerKind.Riccati when !isFrozen && !(isSaved && hasStart):
                return new LearningLaw(game, view, identifier(), setup, options.Learning with { Gain = 0 }, null);
            default:
                ControlLaw law = kind == ControllerKind.FixedTime ? new FixedTimeLaw(game, view, options.Cost)
                    : kind == ControllerKind.Paper && !isFrozen ? new PaperLaw(game, view, options.Learning, setup.Period)
                    : new ControlLaw(game, view);
                law.Policy.CopyFrom(start);
                return law;
        }
    }
}
