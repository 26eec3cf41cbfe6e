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

    /// <summary>For a test of stability, the slopes' errors are drawn this many times larger than their covariance says.</summary>
    private const double Deviations = 2;

    /// <summary>Two slopes can be all but perfectly correlated; this share of their variances lets such a covariance be factored.</summary>
    private const double Jitter = 1e-6;

    /// <summary>A design is made again once a row of the closed loop has changed by this share.</summary>
    private const double LargestChange = 0.2;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly SampledLoop _loop;
    private readonly Directions _normals;
    private readonly Cholesky _cholesky;

    public ModelUncertainty(LocalGame game, LocalModel model, SeededRandom random)
    {
        int n = game.States;
        _game = game;
        _model = model;
        _loop = new(n, game.Inputs, model.Period);
        _normals = new(random);
        _cholesky = new(n);
    }

    /// <summary>The size of one draw's test, in the units of <see cref="Routine"/>.</summary>
    public int Work => 40 * _model.Jacobian.Length * _game.States;

    /// <summary>
    /// Writes one draw of the error in the Jacobian. A number always gives the same draw, so that policies meet common ones.
    /// </summary>
    public void Draw(int draw, Span<double> error)
    {
        int n = _game.States;
        error.Clear();
        for (int i = 0; i < n; i++)
        {
            // Where round-off has spoiled a covariance, its variances still hold.
            bool isFactored = _cholesky.Factor(_model.Plant.SlopeCovariance(i), n, Jitter);
            for (int k = 0; k < n && !_model.IsLeftOut[i]; k++)
            {
                double normal = (draw % 2 == 0 ? 1 : -1) * _normals.Normal((((draw / 2 * n) + i) * n) + k);
                for (int j = k; j < n; j++)
                {
                    double root = isFactored ? _cholesky[j, k] : j == k ? Math.Sqrt(_model.Plant.SlopeVariance(i, k)) : 0;
                    error[(i * n) + j] += _model.IsLeftOut[j] ? 0 : root * normal;
                }
            }
        }
    }

    public bool IsStableOnPlausible(Policy policy, int draw)
    {
        Span<double> jacobian = stackalloc double[_model.Jacobian.Length], gain = stackalloc double[_model.G.Length];
        Draw(draw, jacobian);
        Dense.SetScaled(jacobian, Deviations, jacobian);
        Dense.AddScaled(jacobian, 1, _model.Jacobian);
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
