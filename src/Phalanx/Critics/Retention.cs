namespace Phalanx.Learning;

/// <summary>Which windows a full replay stack keeps.</summary>
public enum Retention
{
    /// <summary>Those that raise the stack's λmin.</summary>
    Informative,

    /// <summary>The first ones.</summary>
    First,

    /// <summary>The newest ones.</summary>
    Latest,
}
