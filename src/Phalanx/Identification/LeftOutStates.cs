using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Finds states to leave out of the design, such as the heading of a unicycle that is steered by a look-ahead point. The inputs
/// are then used up on the other states, so a linear design that insists on stabilising these too has no solution, or a wild one.
/// </summary>
internal sealed class LeftOutStates(LocalGame game, ReadOnlySpan<bool> first)
{
    /// <summary>The share of what the inputs can do to a state, below which a drift counts as none.</summary>
    private const double Negligible = 0.1;
    private readonly Cholesky _cholesky = new(game.States);
    private readonly double[] _work = new double[game.States * game.States];

    /// <summary>A mark stays, so that one stray fit cannot upset the design.</summary>
    public bool[] Marks { get; } = first.ToArray();

    /// <summary>
    /// Marks the states that the cost ignores, that turn g, and that neither have nor cause a drift, provided that the inputs move all
    /// of the others directly.
    /// </summary>
    public void Update(PlantModel model, Trim trim, ReadOnlySpan<double> extent)
    {
        int n = game.States;
        model.Jacobian(trim.Time, trim.Slot, extent, _work);
        for (int j = 0; j < n; j++)
        {
            bool isFound = !Marks[j] && game.StateCost.OnAxis(extent, j) == 0 && model.InputMatrix.DependsOn(j);
            for (int i = 0; i < n && isFound; i++)
            {
                isFound = Math.Abs(_work[(i * n) + j]) * extent[j] <= Negligible * Authority(trim, i)
                    && Math.Abs(_work[(j * n) + i]) * extent[i] <= Negligible * Authority(trim, j);
            }

            Marks[j] |= isFound;
        }

        if (Marks.Contains(true) && !AreOthersActuated(trim.InputMatrix))
        {
            Array.Clear(Marks);
        }
    }

    /// <summary>The fastest that the inputs can move a state.</summary>
    private double Authority(Trim trim, int state)
    {
        double rate = 0;
        for (int l = 0; l < game.Inputs; l++)
        {
            rate += Math.Abs(trim.InputMatrix[(state * game.Inputs) + l]) * game.Ranges[l].HalfWidth;
        }

        return rate;
    }

    /// <summary>Whether the rows of g that belong to the other states are independent.</summary>
    private bool AreOthersActuated(ReadOnlySpan<double> g)
    {
        int n = game.States, m = game.Inputs;
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double product = 0;
                for (int l = 0; l < m; l++)
                {
                    product += g[(i * m) + l] * g[(j * m) + l] / game.R[l];
                }

                _work[(i * n) + j] = !Marks[i] && !Marks[j] ? product : i == j ? 1 : 0;
            }
        }

        return _cholesky.Factor(_work, n, jitter: -1e-6);
    }
}
