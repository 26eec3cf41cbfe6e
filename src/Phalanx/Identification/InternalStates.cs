using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Finds states to leave out of the design, such as the heading of a unicycle that is steered by a look-ahead point. The inputs
/// are then used up on the other states, so a linear design that insists on stabilising these too has no solution, or a wild one.
/// </summary>
internal sealed class InternalStates(LocalGame game)
{
    /// <summary>A share of a state's typical rate that counts as no drift.</summary>
    private const double Negligible = 0.25;
    private readonly Cholesky _cholesky = new(game.States);
    private readonly double[] _reach = new double[game.States * game.States];
    private readonly bool[] _found = new bool[game.States];

    /// <summary>
    /// Marks the states that the cost ignores, that have no drift and that add none to the others, provided that the inputs move
    /// all of the others directly. A mark stays, so that one stray fit cannot upset the design.
    /// </summary>
    public ReadOnlySpan<bool> Find(DriftModel drift, LocalView view, ReadOnlySpan<double> extent, DriftStatistics statistics)
    {
        int n = game.States;
        drift.Jacobian(view.State, _reach);
        for (int j = 0; j < n; j++)
        {
            if (_found[j])
            {
                continue;
            }

            _found[j] = game.StateCost.OnAxis(extent, j) == 0;
            for (int i = 0; i < n && _found[j]; i++)
            {
                _found[j] = Math.Abs(_reach[(i * n) + j]) * extent[j] < Negligible * view.Coupling * statistics.TypicalRate(i)
                    && Math.Abs(_reach[(j * n) + i]) * extent[i] < Negligible * view.Coupling * statistics.TypicalRate(j);
            }
        }

        if (!AreOthersActuated(view.G))
        {
            Array.Clear(_found);
        }

        return _found;
    }

    /// <summary>Whether the rows of G that belong to the other states are independent.</summary>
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

                _reach[(i * n) + j] = !_found[i] && !_found[j] ? product : i == j ? 1 : 0;
            }
        }

        return _cholesky.Factor(_reach, n, jitter: -1e-6);
    }
}
