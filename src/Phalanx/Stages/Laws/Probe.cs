using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Laws;

/// <summary>
/// A multisine that excites the plant, with other frequencies and phases for each input. Beside optimal feedback a probe d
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

    /// <summary>The periods of the tones, in steps. A long given probe reaches further down, over a band of at most this ratio.</summary>
    private const double LongestPeriod = 60, ShortestPeriod = 6, WidestBand = 200;

    /// <summary>Each tone identifies two parameters.</summary>
    private const int Tones = 10;

    /// <summary>
    /// Exploring tones slow down until the longest period is so many time constants of the loop, but not below this pace.
    /// </summary>
    private const double TimeConstants = 3, SlowestPace = 0.03;

    /// <summary>From half a deadline on, a step of the probe may move the error by this share of the settling radius.</summary>
    private const double QuietShare = 1.0 / 30;
    private readonly Vec _signal;
    private readonly double? _givenAmplitude;
    private readonly double[] _frequencies;
    private readonly double[] _phases;
    private readonly double[] _floor;
    private readonly double _costShare, _quietFrom, _radius;
    private double _cost, _clock;
    private long _step;

    public Probe(AgentSetup setup, LearningOptions options, Design design, double? deadline = null)
    {
        _quietFrom = deadline / 2 / setup.Period ?? double.PositiveInfinity;
        _radius = setup.SettlingRadius ?? double.PositiveInfinity;
        LocalGame game = design.Game;
        SeededRandom random = new(setup.Seed, "probe", setup.Id);
        long? steps = LearningOptions.Steps(options.ProbeDuration, setup.Period);
        _signal = new(setup.Inputs);
        _costShare = design.Model.HasPrior ? CostShareWithPrior : CostShare;
        _givenAmplitude = options.ProbeAmplitude;
        double longest = Math.Max(LongestPeriod, (steps ?? 0) / 2.0), shortest = Math.Max(ShortestPeriod, longest / WidestBand);
        _frequencies = new double[Tones * game.Inputs];
        _phases = new double[Tones * game.Inputs];
        _floor = [.. game.Ranges.Select(range => Least * range.HalfWidth)];
        for (int k = 0; k < _frequencies.Length; k++)
        {
            _frequencies[k] = Math.Tau / longest * Math.Pow(longest / shortest, ((k % Tones) + random.Uniform()) / Tones);
            _phases[k] = random.Uniform(0, Math.Tau);
        }
    }

    /// <summary>This step's signal, to be added to the feedback; zero unless the design asks for it.</summary>
    public Vec Next(TeamError team, Design design)
    {
        _signal.Clear();
        if (!design.IsProbing && Dense.MaxAbs(design.ExploringShares) == 0)
        {
            return _signal;
        }

        LocalGame game = design.Game;

        // It follows the error down, slowly, but not up: an error that the probe itself causes must not feed it.
        double cost = Math.Max(game.StateCost.At(team.Chi), 0);
        _cost = _step < FirstTry ? Math.Max(_cost, cost) : _cost + (Math.Min(cost - _cost, 0) / FirstTry);
        double pace = design.IsProbing ? 1 : Math.Clamp(LongestPeriod / (TimeConstants * design.TimeConstant), SlowestPace, 1);
        for (int l = 0; l < _signal.Length; l++)
        {
            double sum = 0;
            for (int k = l * Tones; k < (l + 1) * Tones; k++)
            {
                sum += Math.Sin((_frequencies[k] * _clock) + _phases[k]);
            }

            double share = design.IsProbing ? _costShare / _signal.Length : design.ExploringShares[l];
            double wanted = Math.Max(Math.Sqrt(share * _cost / game.R[l]), design.IsProbing ? _floor[l] : 0);
            double size = Math.Min(wanted, Most * game.Ranges[l].HalfWidth);
            if (_step >= _quietFrom)
            {
                size = Math.Min(size, QuietSize(l, design.Local));
            }

            _floor[l] = _step >= FirstTry && !design.IsInputKnown[l] && double.IsFinite(size)
                ? Growth * size
                : Math.Max((1 - (1 / LongestPeriod)) * _floor[l], Least * game.Ranges[l].HalfWidth);
            _signal[l] = (_givenAmplitude / 2 ?? size) * sum * Math.Sqrt(2.0 / Tones);
        }

        (_step, _clock) = (_step + 1, _clock + pace);
        return _signal;
    }

    private double QuietSize(int input, LocalModel model)
    {
        double push = 0;
        for (int at = input; at < model.G.Length; at += _signal.Length)
        {
            push = double.Hypot(push, model.G[at]);
        }

        return QuietShare * _radius / (push * model.Period);
    }
}
