using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Options;

namespace Phalanx.Stages.Supervision;

/// <summary>Makes the first design that a controller's options ask for, and the supervisor that suits it.</summary>
internal static class Start
{
    /// <summary>The paper's first weights.</summary>
    private const double PaperWeight = 50;

    /// <exception cref="SettingException">A setting is missing, out of range or has the wrong size.</exception>
    public static Supervisor Of(AgentSetup setup, ControllerOptions options, SavedController? saved, bool isFrozen)
    {
        Basis basis = options.Critic.CreateBasis(setup.States, anchored: options.Kind != ControllerKind.Paper);
        LocalGame game = new(options.Cost, basis, setup.Ranges, setup.Disturbances);
        Policy policy = FirstPolicy(game, options, saved);

        // A saved policy that is all zero was never designed.
        bool hasStart = saved is not null
            ? Dense.MaxAbs(policy.Gain) + Dense.MaxAbs(policy.Weights) > 0
            : options.Kind == ControllerKind.Irl && (options.Gain is not null || options.Critic.InitialWeights is not null);
        bool designs = !isFrozen && options.Kind is ControllerKind.Irl or ControllerKind.Riccati
            && (!hasStart || (options.Kind == ControllerKind.Irl && options.Learning.Gain != 0));
        bool defends = options.Compensates || options.Detects, avoids = options.Safety.IsOn;
        ModelUse use = options.Kind == ControllerKind.Irl || setup.MeasuredStates.Length < setup.States ? ModelUse.State
            : designs || defends || saved?.Model is not null ? ModelUse.Drift
            : avoids ? ModelUse.Safety
            : ModelUse.None;
        Design design = new(setup, game, policy, use, saved) { FixedGains = saved?.FilterGains, FixedGates = saved?.Gates };
        PolicyDesign? policies = designs ? new(setup, options, design, hasStart) : null;
        Supervisor supervisor = use == ModelUse.None
            ? new Supervisor(design)
            : new LearningSupervisor(setup, options.Learning, design, policies, keepsFitting: defends || (avoids && !designs));
        return options.Kind == ControllerKind.Paper && !isFrozen ? new PaperUpdate(supervisor, options.Learning, setup.Period) : supervisor;
    }

    private static Policy FirstPolicy(LocalGame game, ControllerOptions options, SavedController? saved)
    {
        ControllerKind kind = options.Kind;
        SettingException.Require(
            kind != ControllerKind.Linear || options.Gain is not null, "controller.gain", "is needed by the linear controller");
        SettingException.Require(
            kind != ControllerKind.Custom || options.Law is not null, "controller.law", "is needed by the custom controller");
        Policy policy = game.NewGrowingPolicy();
        if (options.Gain is { } gain)
        {
            SettingException.RequireMatrix(gain, game.Inputs, game.States, "controller.gain");
            if (saved is not null || kind.TakesGain())
            {
                Dense.Flatten(gain).CopyTo(policy.Gain, 0);
            }
        }

        double[]? weights = kind.HasCritic() ? options.Critic.StartingWeights(game.Basis.Size) : null;
        weights?.CopyTo(policy.Weights, 0);
        if (kind == ControllerKind.Paper && weights is null)
        {
            Array.Fill(policy.Weights, PaperWeight);
        }

        saved?.Grown?.CopyTo(policy.Higher!);
        return policy;
    }
}
