using static System.Runtime.Intrinsics.Vector256;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Phalanx.Numerics;

/// <summary>
/// Four equal low-pass stages, whose output is the second difference of the last three. It passes a step for about one time
/// constant, and leaves nothing of a ramp and little of any smooth signal or of noise.
/// </summary>
internal sealed class BandPass(int size, int steps)
{
    /// <summary>The peak response to a unit step.</summary>
    public const double StepResponse = 0.12;

    /// <summary>The peak response to the start of a ramp, per unit of its <see cref="Rise"/>.</summary>
    public const double RampResponse = 0.25;

    private readonly Stages[] _stages = new Stages[Vec.QuadsFor(size)];
    private readonly double _laterRate = 1.0 / steps;
    private double _rate = 1;

    public Vec Output { get; } = new(size);

    /// <summary>How far each component has risen or fallen over about one time constant.</summary>
    public Vec Rise { get; } = new(size);

    public void Next(Vec input)
    {
        for (int q = 0; q < _stages.Length; q++)
        {
            ref Stages it = ref _stages[q];
            it.First += _rate * (input.Quads[q] - it.First);
            it.Second += _rate * (it.First - it.Second);
            it.Third += _rate * (it.Second - it.Third);
            it.Fourth += _rate * (it.Third - it.Fourth);
            Output.Quads[q] = it.Second - (2 * it.Third) + it.Fourth;
            Rise.Quads[q] = Abs(it.First - it.Second);
        }

        _rate = _laterRate;
    }

    private struct Stages
    {
        public Quad First, Second, Third, Fourth;
    }
}
