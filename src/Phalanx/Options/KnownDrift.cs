namespace Phalanx.Identification;

/// <summary>
/// Writes what the user knows of a drift, right or wrong, into a span that arrives filled with zeros. The controller also asks about
/// states that the machine is not in.
/// </summary>
public delegate void KnownDrift(double time, ReadOnlySpan<double> state, Span<double> drift);
