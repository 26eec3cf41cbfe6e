namespace Phalanx.Models;

/// <summary>How far the supervisor trusts the policy of a <see cref="Design"/>.</summary>
internal enum Confidence
{
    /// <summary>
    /// The inputs have no effect, as when the motors are off. Whatever pushed would wind up, and strike when they come on.
    /// </summary>
    None,

    /// <summary>It was made for a model that is too uncertain to vouch for it.</summary>
    Tentative,

    Full,
}
