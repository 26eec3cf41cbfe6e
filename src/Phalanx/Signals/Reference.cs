using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>The target stage's result: the command is to be <see cref="Center"/>, less feedback on <see cref="Error"/>.</summary>
/// <param name="Error">χ as it will be when the command acts, less any planned error.</param>
/// <param name="Center">The holding input, with any planned input and without the part that is not needed.</param>
/// <param name="Holding">What holds the slot.</param>
internal readonly record struct Reference(Vec Error, double[] Center, Holding Holding);
