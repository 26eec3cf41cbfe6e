namespace Phalanx.Analysis;

/// <summary>A named number in a certificate.</summary>
/// <param name="Key">A stable name for scripts, such as <c>time_bound</c>.</param>
/// <param name="Label">A short name for people, such as <c>λmin(Ψ)</c>.</param>
/// <param name="Value">The number; always finite.</param>
public readonly record struct Quantity(string Key, string Label, double Value);
