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

    /// <summary>χ or the memory, which only a control law sees. In its kernels they follow the state.</summary>
    Law = 16,

    /// <summary>All that there is outside a control law.</summary>
    All = Follower | Time | State | Input,
}
