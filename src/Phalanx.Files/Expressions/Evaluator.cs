namespace Phalanx.Files.Expressions;

/// <summary>The machine code of a <see cref="Kernel"/>. The result must not overlap the state or the input.</summary>
internal delegate void KernelCode(
    double[] slots, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> result);

/// <summary>
/// One follower's use of a <see cref="Kernel"/>. It remembers the terms of the last time, so it serves one thread.
/// </summary>
internal readonly struct Evaluator(KernelCode code, double[] slots)
{
    public void Evaluate(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> result) =>
        code(slots, time, state, input, result);

    /// <summary>The result of a kernel that has one, and needs no input.</summary>
    public double ValueAt(double time, ReadOnlySpan<double> state = default)
    {
        double value = 0;
        code(slots, time, state, [], new Span<double>(ref value));
        return value;
    }
}
