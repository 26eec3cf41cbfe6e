using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>A sum of sinusoids that excites the plant at the start, with other frequencies and phases for each input.</summary>
internal sealed class Probe
{
    /// <summary>The least length of a probe that is left to the controller.</summary>
    public const int UsualSteps = 30;
    private const int MostSteps = 20 * UsualSteps;
    private const int Tones = 10;
    private readonly LocalGame _game;
    private readonly InputScale _scale;
    private readonly double? _givenAmplitude;
    private readonly long? _givenSteps;
    private readonly double[] _frequencies;
    private readonly double[] _phases;
    private double _cost;
    private long _step;

    /// <summary>The length and the amplitude are derived where they are null.</summary>
    public Probe(LocalGame game, InputScale scale, long? steps, double? amplitude, SeededRandom random)
    {
        (_game, _scale, _givenSteps, _givenAmplitude) = (game, scale, steps, amplitude);
        IsActive = steps != 0 && amplitude != 0;
        double longest = Math.Max(2 * UsualSteps, (steps ?? 0) / 2.0), shortest = Math.Max(6, longest / 200);
        _frequencies = new double[Tones * game.Inputs];
        _phases = new double[Tones * game.Inputs];
        for (int k = 0; k < _frequencies.Length; k++)
        {
            _frequencies[k] = Math.Tau / longest * Math.Pow(longest / shortest, ((k % Tones) + random.Uniform()) / Tones);
            _phases[k] = random.Uniform(0, Math.Tau);
        }
    }

    public bool IsActive { get; private set; }

    /// <summary>Writes this step's signal. A probe without a given length goes on until the controller knows enough.</summary>
    public void Next(bool knowsEnough, Span<double> signal)
    {
        IsActive &= _givenSteps is { } steps ? _step < steps : _step < UsualSteps || (!knowsEnough && _step < MostSteps);
        if (!IsActive)
        {
            signal.Clear();
            return;
        }

        // A probe that goes on fades with the error, so that it never dominates the cost.
        _cost = _step < UsualSteps ? Math.Max(_cost, _scale.Cost) : _givenSteps is null ? Math.Min(_cost, _scale.Cost) : _cost;
        for (int l = 0; l < signal.Length; l++)
        {
            double sum = 0;
            for (int k = l * Tones; k < (l + 1) * Tones; k++)
            {
                sum += Math.Sin((_frequencies[k] * _step) + _phases[k]);
            }

            signal[l] = Amplitude(l) * sum / Math.Sqrt(2.0 * Tones);
        }

        _step++;
    }

    /// <summary>
    /// Twice the signal's root mean square. Unless given, it is an input that costs less than the error does, and at first also
    /// one that stands out of the drift and the noise.
    /// </summary>
    private double Amplitude(int input)
    {
        double telling = _step < 2 * UsualSteps ? Math.Max(_scale.Holding(input), 30 * _scale.Noise(input)) : 0;
        double wanted = Math.Max(0.5 * _scale.Costing(_cost, input), telling), limit = _game.Limit[input];
        return _givenAmplitude ?? Math.Min(wanted > 0 ? wanted : 1e-4 * limit, 0.25 * limit);
    }
}
