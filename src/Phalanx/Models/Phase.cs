using Phalanx.Stages.Supervision;

namespace Phalanx.Models;

/// <summary>What a <see cref="Supervisor"/> is doing.</summary>
internal enum Phase
{
    /// <summary>The model is still uncertain. The policy is the given start, or a Riccati gain for what is known so far.</summary>
    Probing,

    /// <summary>The model is trusted, and a round of fitting and policy iteration is under way.</summary>
    Learning,

    /// <summary>The policy suits the model and the operating point, until new data come or that point moves.</summary>
    Idle,

    /// <summary>The policy is not the supervisor's to change. It fits a model for the defence, unless one was saved.</summary>
    Fixed,
}
