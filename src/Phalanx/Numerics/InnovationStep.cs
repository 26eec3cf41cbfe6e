namespace Phalanx.Numerics;

/// <summary>
/// One step of a whitening filter on a signal y: e = y - drift + FromNoise·noise, then noise = ToNoise·e and drift += ToDrift·e. What comes
/// out is Scale·e, less FromBefore times the last e.
/// </summary>
internal readonly record struct InnovationStep(double FromNoise, double ToNoise, double ToDrift, double Scale, double FromBefore);
