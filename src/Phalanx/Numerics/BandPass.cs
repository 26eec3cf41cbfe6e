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
    private readonly double[] _stages = new double[4 * size];
    private readonly double[] _output = new double[size];
    private bool _hasStarted;

    /// <summary>How far a component has risen over about one time constant.</summary>
    public double Rise(int component) => _stages[4 * component] - _stages[(4 * component) + 1];

    /// <summary>Filters each component; the result is valid until the next call.</summary>
    public ReadOnlySpan<double> Next(ReadOnlySpan<double> input)
    {
        double rate = _hasStarted ? 1.0 / steps : 1;
        for (int j = 0; j < _output.Length; j++)
        {
            Span<double> stage = _stages.AsSpan(4 * j, 4);
            stage[0] += rate * (input[j] - stage[0]);
            stage[1] += rate * (stage[0] - stage[1]);
            stage[2] += rate * (stage[1] - stage[2]);
            stage[3] += rate * (stage[2] - stage[3]);
            _output[j] = stage[1] - (2 * stage[2]) + stage[3];
        }

        _hasStarted = true;
        return _output;
    }
}
