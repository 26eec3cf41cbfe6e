using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Two ways in which the design model may not be the machine: its slopes are uncertain, and the operating point moves on.
/// </summary>
internal sealed class ModelUncertainty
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
    private readonly Directions _normals;

    public ModelUncertainty(LocalGame game, LocalModel model, SeededRandom random)
    {
        int n = game.States;
        _game = game;
        _model = model;
        _loop = new(n, game.Inputs, model.Period);
        _normals = new(random);
    }

    /// <summary>The size of one draw's test, in the units of <see cref="Routine"/>.</summary>
    public int Work => 40 * _model.Jacobian.Length * _game.States;

    public bool IsStableOnPlausible(Policy policy, int draw)
    {
        Span<double> jacobian = stackalloc double[_model.Jacobian.Length], gain = stackalloc double[_model.G.Length];
        double reach = draw % 2 == 0 ? Deviations : -Deviations;
        for (int at = 0; at < jacobian.Length; at++)
        {
            bool isDesigned = !_model.IsLeftOut[at / _game.States] && !_model.IsLeftOut[at % _game.States];
            double normal = _normals.Normal((draw / 2 * jacobian.Length) + at);
            jacobian[at] = _model.Jacobian[at] + (isDesigned ? reach * normal * _model.Plant.SlopeDeviation[at] : 0);
        }

        _loop.SetPlant(jacobian, _model.G);
        _game.LocalGain(policy, _model.G, gain);
        return _loop.GrowthRate(gain) < 0;
    }

    /// <summary>Whether A - GK at another operating point differs much from the design's, over the operating region.</summary>
    public bool HasMoved(Trim point, Policy policy)
    {
        if (!_model.Plant.IsCurved && _model.Plant.InputMatrix.IsConstant)
        {
            return false;
        }

        int n = _game.States, m = _game.Inputs;
        Span<double> jacobian = stackalloc double[n * n], turning = stackalloc double[n * n], gain = stackalloc double[m * n];
        _model.Linearize(point, jacobian, turning);
        _game.LocalGain(policy, _model.G, gain);
        for (int i = 0; i < n; i++)
        {
            double change = 0, size = 0;
            for (int j = 0; j < n && !_model.IsLeftOut[i]; j++)
            {
                double before = _model.Jacobian[(i * n) + j], now = jacobian[(i * n) + j];
                for (int l = 0; l < m; l++)
                {
                    before -= _model.G[(i * m) + l] * gain[(l * n) + j];
                    now -= _model.Coupling * point.InputMatrix[(i * m) + l] * gain[(l * n) + j];
                }

                double weight = _model.IsLeftOut[j] ? 0 : _model.Extent[j] * _model.Extent[j];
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
