namespace Phalanx.Analysis;

/// <summary>How far a <see cref="Certificate"/> can be trusted.</summary>
public enum Standing
{
    /// <summary>The claim is not made. The reason says which assumption failed or what was missing.</summary>
    NotCertified,

    /// <summary>The claim rests on samples, or on an idealisation that its reason names, so it can fail.</summary>
    Estimated,

    /// <summary>The claim is proven under the assumptions that the reason states.</summary>
    Proven,
}
