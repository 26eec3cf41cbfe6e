using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Stages.Laws;

/// <summary>Builds the law that a controller's options ask for.</summary>
internal static class ControlLaws
{
    public static bool HasCritic(ControllerKind kind) => kind is ControllerKind.Irl or ControllerKind.Paper or ControllerKind.Riccati;

    public static bool TakesGain(ControllerKind kind) => kind is ControllerKind.Irl or ControllerKind.Linear or ControllerKind.FixedTime;

    /// <summary>The law, playing the policy that it starts from.</summary>
    public static ControlLaw Create(ControllerOptions options, LocalGame game, AgentSetup setup, bool isSaved, bool isFrozen)
    {
        ControllerKind kind = options.Kind;
        SettingException.Require(
            kind != ControllerKind.Linear || options.Gain is not null, "controller.gain", "is needed by the linear controller");
        SettingException.Require(
            kind != ControllerKind.Custom || options.Law is not null, "controller.law", "is needed by the custom controller");
        ControlLaw law = options.Law is { } factory ? new CustomLaw(game, setup, factory)
            : kind == ControllerKind.FixedTime ? new FixedTimeLaw(game, options.Cost)
            : kind == ControllerKind.Paper && !isFrozen ? new PaperLaw(game, options.Learning, setup.Period)
            : new ControlLaw(game);
        if (options.Gain is { } gain)
        {
            SettingException.RequireMatrix(gain, game.Inputs, game.States, "controller.gain");
            if (isSaved || TakesGain(kind))
            {
                Dense.Flatten(gain).CopyTo(law.Policy.Gain, 0);
            }
        }

        double[]? weights = HasCritic(kind) ? options.Critic.StartingWeights(game.Basis.Size) : null;
        weights?.CopyTo(law.Policy.Weights, 0);
        if (kind == ControllerKind.Paper && weights is null)
        {
            Array.Fill(law.Policy.Weights, PaperLaw.InitialWeight);
        }

        return law;
    }

    /// <summary>Whether the law starts from a policy that it was given. A saved one that is all zero was never designed.</summary>
    public static bool HasStart(ControllerOptions options, Policy start, bool isSaved) => isSaved
        ? Dense.MaxAbs(start.Gain) + Dense.MaxAbs(start.Weights) > 0
        : options.Kind == ControllerKind.Irl && (options.Gain is not null || options.Critic.InitialWeights is not null);

    /// <summary>Whether a supervisor makes the law's policy.</summary>
    public static bool IsDesigned(ControllerOptions options, bool hasStart) =>
        options.Kind is ControllerKind.Irl or ControllerKind.Riccati
            && (!hasStart || (options.Kind == ControllerKind.Irl && options.Learning.Gain != 0));
}
