using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Signals;

namespace Phalanx.Stages.Laws;

/// <summary>
/// Chooses the feedback, against which the command moves. As it stands, this class plays a policy that it does not change.
/// </summary>
internal class ControlLaw(LocalGame game)
{
    public Policy Policy { get; } = game.NewGrowingPolicy();

    /// <summary>Why the law cannot go on, if it cannot.</summary>
    public string? Fault { get; protected set; }

    /// <summary>The exception behind the fault, if a user's law threw one.</summary>
    public Exception? Thrown { get; protected set; }

    protected LocalGame Game { get; } = game;

    /// <summary>Writes this step's feedback for a χ, which is the team error or a prediction of it, given G = κg.</summary>
    public virtual void Act(TeamError team, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, Health alarm, Span<double> feedback) =>
        Game.Feedback(Policy, chi, g, feedback);

    /// <summary>Adds what the law has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report;
}
