using Phalanx.Games;

namespace Phalanx.Control;

/// <summary>Chooses the argument z of the command u = -Ū tanh z. As it stands, this class plays a fixed policy.</summary>
internal class ControlLaw(LocalGame game, LocalView view)
{
    public Policy Policy { get; } = game.NewPolicy();

    /// <summary>The critic's latest Bellman-Isaacs residual.</summary>
    public virtual double Residual => 0;

    /// <summary>The excitation level of the replay stack.</summary>
    public virtual double Excitation => 0;

    /// <summary>Whether the law is still probing the plant.</summary>
    public virtual bool IsProbing => false;

    /// <summary>Why the law cannot go on, if it cannot.</summary>
    public string? Fault { get; protected set; }

    protected LocalGame Game { get; } = game;

    protected LocalView View { get; } = view;

    /// <summary>Writes z for this step.</summary>
    public virtual void Act(Span<double> argument) => Game.Argument(Policy, View.Chi, View.G, argument);

    /// <summary>Adds what the law has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
