namespace Phalanx.Files.Expressions;

/// <summary>What a term's value changes with. It decides where the term may stand, and how often it is computed.</summary>
[Flags]
internal enum Dependence
{
    None = 0,
    Follower = 1,
    Time = 2,
    State = 4,
    Input = 8,

    /// <summary>
    /// χ, the memory or what was last sent, which only a control law and a trigger see. In its kernels they follow the state.
    /// </summary>
    Law = 16,

    /// <summary>A sum over the physical links, which only a drift sees. In its kernels the sums follow the state.</summary>
    Sum = 32,

    /// <summary>The state or a constant of the agent at a link's other end, within such a sum. They too follow the state.</summary>
    Other = 64,

    /// <summary>All that an attack sees.</summary>
    All = Follower | Time | State | Input,
}
