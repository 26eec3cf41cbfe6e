using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Stages.Targets;

/// <summary>
/// Keeps an error small once a plan has ended. A policy may swing one state far out to mend another that is already near enough. The keeper
/// is the regulator of the error's plain norm, and stands in until the policy would no longer do that.
/// </summary>
internal sealed class Keeper(LocalGame game)
{
    /// <summary>Its gain must bear being this many times too high. Until it does, the inputs are made so much dearer.</summary>
    private const double GainMargin = 4, Softening = 4;
    private const int MostSoftenings = 10;

    private readonly RiccatiSolver _solver = new(game.States);
    private readonly double[] _gain = new double[game.Inputs * game.States];

    /// <summary>Designs it, at first with the whole input for an error of one radius. False if no gain is stable.</summary>
    public bool TryDesign(LocalModel model, double radius)
    {
        (int n, int m) = (game.States, game.Inputs);
        Span<double> s = stackalloc double[n * n], q = stackalloc double[n * n], p = stackalloc double[n * n];
        Span<double> inverseR = stackalloc double[m * m];
        Dense.SetIdentity(q, n);
        for (int softenings = 0; softenings < MostSoftenings; softenings++)
        {
            for (int l = 0; l < m; l++)
            {
                inverseR[l * (m + 1)] = Math.Pow(game.Ranges[l].HalfWidth / radius, 2) / Math.Pow(Softening, softenings);
            }

            s.Clear();
            Dense.AddCongruence(s, 1, model.G, inverseR, n);
            if (!_solver.TrySolve(model.Jacobian, s, q, p))
            {
                continue;
            }

            game.QuadraticGain(p, model.G, _gain);
            for (int l = 0; l < m; l++)
            {
                Dense.SetScaled(_gain.AsSpan(l * n, n), game.R[l] * inverseR[l * (m + 1)], _gain.AsSpan(l * n));
            }

            if (model.Loop.GrowthRate(_gain, GainMargin) < 0 && model.Loop.GrowthRate(_gain) < 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The largest norm that an error reaches under it, on the model.</summary>
    public double Peak(LocalModel model, ReadOnlySpan<double> error) => model.Loop.Peak(_gain, error);

    public void WriteInput(ReadOnlySpan<double> error, Span<double> input)
    {
        input.Clear();
        Dense.AddProduct(input, -1, _gain, error);
    }
}
