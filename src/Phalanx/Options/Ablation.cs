namespace Phalanx.Options;

/// <summary>Parts of <c>irl</c> that an experiment can leave out.</summary>
[Flags]
internal enum Ablation
{
    None = 0,

    /// <summary>Measured windows are used as they were recorded, as in the paper.</summary>
    Relabelling = 1,

    /// <summary>No windows are rolled out on the model.</summary>
    Coverage = 2,

    /// <summary>Every candidate is taken, and none is taken back.</summary>
    Guard = 4,
}
