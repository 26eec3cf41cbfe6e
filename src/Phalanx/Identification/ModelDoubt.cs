using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>Two ways in which the design model may not be the machine: its slopes are uncertain, and the operating point moves on.</summary>
internal sealed class ModelDoubt
{
    /// <summary>How many plausible models a policy is tried on. They come in opposite pairs.</summary>
    public const int Draws = 8;

    /// <summary>A plausible model is drawn with this many times the standard deviation of each slope.</summary>
    private const double Deviations = 2;

    /// <summary>A design is made again once a row of the closed loop has changed by this share.</summary>
    private const double LargestChange = 0.2;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly SampledLoop _loop;
    private readonly double[] _normals;
    private readonly double[] _jacobian;
    private readonly double[] _turning;
    private readonly double[] _gain;

    public ModelDoubt(LocalGame game, LocalModel model, SeededRandom random)
    {
        int n = game.States;
        _game = game;
        _model = model;
        _loop = new(n, game.Inputs, model.Period);
        _normals = [.. Enumerable.Range(0, Draws / 2 * n * n).Select(_ => random.Normal())];
        _jacobian = new double[n * n];
        _turning = new double[n * n];
        _gain = new double[game.Inputs * n];
    }

    /// <summary>The size of one draw's test, in the units of <see cref="Routine"/>.</summary>
    public int Work => 40 * _jacobian.Length * _game.States;

    public bool IsStableOnPlausible(Policy policy, int draw)
    {
        ReadOnlySpan<double> normals = _normals.AsSpan(draw / 2 * _jacobian.Length);
        double reach = draw % 2 == 0 ? Deviations : -Deviations;
        for (int at = 0; at < _jacobian.Length; at++)
        {
            bool isDesigned = !_model.IsLeftOut[at / _game.States] && !_model.IsLeftOut[at % _game.States];
            _jacobian[at] = _model.Jacobian[at] + (isDesigned ? reach * normals[at] * _model.Plant.SlopeDeviation[at] : 0);
        }

        _loop.SetPlant(_jacobian, _model.G);
        _game.LocalGain(policy, _model.G, _gain);
        return _loop.GrowthRate(_gain) < 0;
    }

    /// <summary>Whether A - GK at another operating point differs much from the design's, over the operating region.</summary>
    public bool HasMoved(Trim point, Policy policy)
    {
        if (!_model.Plant.IsCurved && _model.Plant.InputMatrix.IsConstant)
        {
            return false;
        }

        int n = _game.States, m = _game.Inputs;
        _model.Linearize(point, _jacobian, _turning);
        _game.LocalGain(policy, _model.G, _gain);
        for (int i = 0; i < n; i++)
        {
            double change = 0, size = 0;
            for (int j = 0; j < n && !point.IsLeftOut[i]; j++)
            {
                double before = _model.Jacobian[(i * n) + j], now = _jacobian[(i * n) + j];
                for (int l = 0; l < m; l++)
                {
                    before -= _model.G[(i * m) + l] * _gain[(l * n) + j];
                    now -= _model.Coupling * point.InputMatrix[(i * m) + l] * _gain[(l * n) + j];
                }

                double weight = point.IsLeftOut[j] ? 0 : _model.Extent[j] * _model.Extent[j];
                change += weight * (now - before) * (now - before);
                size += weight * before * before;
            }

            if (change > LargestChange * LargestChange * size)
            {
                return true;
            }
        }

        return false;
    }
}
