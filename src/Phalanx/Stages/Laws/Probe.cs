using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Stages.Laws;

/// <summary>
/// A sum of sinusoids that excites the plant, with other frequencies and phases for each input. Beside optimal feedback a probe d
/// costs just dᵀRd, so each input's share is sized by its price.
/// </summary>
internal sealed class Probe
{
    /// <summary>The probe costs this share of what the error does; less if it has only to check a prior.</summary>
    private const double CostShare = 0.05, CostShareWithPrior = 0.02;

    /// <summary>The root mean square of the probe lies between these shares of the input's half range.</summary>
    private const double Least = 1e-4, Most = 0.125;

    /// <summary>An input that has not yet shown its effect is probed this much harder with each step, after a first try.</summary>
    private const double Growth = 1.04;
    private const int FirstTry = 12;

    /// <summary>The periods of the tones, in steps. A long given probe reaches further down.</summary>
    private const double LongestPeriod = 60, ShortestPeriod = 6;
    private const int Tones = 10;
    private readonly LocalGame _game;
    private readonly double? _givenAmplitude;
    private readonly long? _givenSteps;
    private readonly double[] _frequencies;
    private readonly double[] _phases;
    private readonly double[] _floor;
    private readonly double _costShare;
    private double _cost;
    private long _step;

    /// <summary>The length and the amplitude are derived where they are null.</summary>
    public Probe(LocalGame game, long? steps, double? amplitude, bool hasPrior, SeededRandom random)
    {
        _game = game;
        _costShare = hasPrior ? CostShareWithPrior : CostShare;
        _givenSteps = steps;
        _givenAmplitude = amplitude;
        IsActive = steps != 0 && amplitude != 0;
        double longest = Math.Max(LongestPeriod, (steps ?? 0) / 2.0), shortest = Math.Max(ShortestPeriod, longest / 200);
        _frequencies = new double[Tones * game.Inputs];
        _phases = new double[Tones * game.Inputs];
        _floor = [.. game.Ranges.Select(range => Least * range.HalfWidth)];
        for (int k = 0; k < _frequencies.Length; k++)
        {
            _frequencies[k] = Math.Tau / longest * Math.Pow(longest / shortest, ((k % Tones) + random.Uniform()) / Tones);
            _phases[k] = random.Uniform(0, Math.Tau);
        }
    }

    public bool IsActive { get; private set; }

    /// <summary>Adds this step's signal; false once it is over. Without a given length it lasts while the model is in doubt.</summary>
    public bool Add(bool isInDoubt, ReadOnlySpan<double> chi, GainEstimate gains, Span<double> feedback)
    {
        IsActive &= _givenSteps is { } steps ? _step < steps : isInDoubt;
        if (!IsActive)
        {
            return false;
        }

        // It follows the error down, slowly, but not up: an error that the probe itself causes must not feed it.
        double cost = Math.Max(_game.StateCost.At(chi), 0);
        _cost = _step < FirstTry ? Math.Max(_cost, cost) : _cost + (Math.Min(cost - _cost, 0) / FirstTry);
        for (int l = 0; l < feedback.Length; l++)
        {
            double sum = 0;
            for (int k = l * Tones; k < (l + 1) * Tones; k++)
            {
                sum += Math.Sin((_frequencies[k] * _step) + _phases[k]);
            }

            double size = Math.Min(Math.Max(Math.Sqrt(_costShare * _cost / (feedback.Length * _game.R[l])), _floor[l]),
                Most * _game.Ranges[l].HalfWidth);
            _floor[l] = _step >= FirstTry && !gains.IsKnown(l) && double.IsFinite(size)
                ? Growth * size
                : Math.Max((1 - (1 / LongestPeriod)) * _floor[l], Least * _game.Ranges[l].HalfWidth);
            feedback[l] += (_givenAmplitude / 2 ?? size) * sum * Math.Sqrt(2.0 / Tones);
        }

        _step++;
        return true;
    }
}
