using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>The appendix's first policy: the game Riccati equation on the identified model, inside tanh.</summary>
internal sealed class RiccatiStart(LocalGame game, LocalModel model, double strongestMode, Depot? depot = null)
{
    /// <summary>A loop must stay stable with its gain this many times beyond what the network can make of it.</summary>
    public const double GainMargin = 1.2;

    /// <summary>For a gain that the control period cannot bear, R is made so much dearer, which halves it, at most so often.</summary>
    private const int Softening = 4, MostSoftenings = 40;

    /// <summary>A gain is raised for a weak mode by this factor at most.</summary>
    private const double MostRaise = 100;

    private readonly Loan<RiccatiSolver> _solver = new(depot, new(game.States), () => new(game.States));
    private readonly double[] _p = new double[game.States * game.States];
    private readonly double[] _gain = new double[game.Inputs * game.States];
    private int _lastAttempt;

    /// <summary>The version of the model whose plain game <see cref="_p"/> solves; -1 if it holds something else.</summary>
    private int _solvedVersion = -1;

    /// <summary>The size of one solution, in the units of <see cref="Routine"/>.</summary>
    public int Work { get; } = 300 * game.States * game.States * game.States;

    /// <summary>Whether the last design had to be softer than the cost asks, to stay stable at this control period.</summary>
    public bool WasSoftened => _lastAttempt > 0;

    /// <summary>The factor by which the last design's gain was raised for the network's weakest mode.</summary>
    public double RaisedBy { get; private set; } = 1;

    /// <summary>Whether the game has a solution on the model. If it has none, the adversary is taken out of the model.</summary>
    public bool EnsureSolvable()
    {
        _solvedVersion = model.HasAdversary && TrySolve(1, 0, withAdversary: true) ? model.Version : -1;
        if (!model.HasAdversary || _solvedVersion >= 0 || !TrySolve(1, 0, withAdversary: false))
        {
            return true;
        }

        model.HasAdversary = false;
        return false;
    }

    /// <summary>Writes a policy that is stable on the model under held commands; false if there is none.</summary>
    /// <remarks>Under a discount rate δ, the policy is that of A - δI, and errors may grow at any rate below δ.</remarks>
    public bool TryDesign(Policy policy, double weakestMode = 1, double discount = 0)
    {
        for (int attempt = Math.Max(_lastAttempt - 1, 0); attempt < MostSoftenings; attempt++)
        {
            double softening = Math.Pow(Softening, attempt);
            bool isSolved = attempt == 0 && discount == 0 && _solvedVersion == model.Version;
            _solvedVersion = -1;
            if (!isSolved && !TrySolve(softening, discount, withAdversary: attempt == 0)
                && !(model.HasAdversary && TrySolve(softening, discount, withAdversary: false)))
            {
                return false;
            }

            Dense.SetScaled(_p, 1 / softening, _p);
            game.QuadraticGain(_p, model.G, _gain);
            if (model.Loop.GrowthRate(_gain, GainMargin * strongestMode) < discount && model.Loop.GrowthRate(_gain) < discount)
            {
                Raise(discount > 0 ? 1 : weakestMode);
                Array.Clear(policy.Gain);
                if (!game.Basis.TryRepresentQuadratic(_p, policy.Weights))
                {
                    Array.Clear(policy.Weights);
                    _gain.CopyTo(policy.Gain, 0);
                }

                _lastAttempt = attempt;
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// A Riccati gain may be halved, or raised at will, but an unstable plant may be lost under the smaller share that a weakly pinned
    /// network leaves of it. So it is raised until that mode is stable with room to spare, if the control period allows.
    /// </summary>
    private void Raise(double weakestMode)
    {
        RaisedBy = 1;
        for (double factor = 1;
            weakestMode < 0.5 && factor < MostRaise && model.Loop.GrowthRate(_gain, GainMargin * strongestMode * factor) < 0;
            factor *= GainMargin)
        {
            if (model.Loop.GrowthRate(_gain, factor * weakestMode / GainMargin) < 0)
            {
                RaisedBy = factor;
                Dense.SetScaled(_p, factor, _p);
                Dense.SetScaled(_gain, factor, _gain);
                return;
            }
        }
    }

    private bool TrySolve(double softening, double discount, bool withAdversary)
    {
        int n = game.States;
        Span<double> a = stackalloc double[n * n], s = stackalloc double[n * n], q = stackalloc double[n * n];
        Span<double> inverseR = stackalloc double[game.Inputs * game.Inputs];
        for (int l = 0; l < game.Inputs; l++)
        {
            inverseR[(l * game.Inputs) + l] = 1 / (softening * game.R[l]);
        }

        Dense.SetScaled(s, withAdversary && model.HasAdversary ? -4 : 0, model.Exposure);
        Dense.AddCongruence(s, 1, model.G, inverseR, n);
        game.StateCost.QuadraticPart(model.Extent, q);

        // A state that the cost ignores gets a token weight, or an integrator behind it would leave no solution.
        double token = 1e-9 * game.StateCost.Level(model.Extent);
        for (int j = 0; j < n; j++)
        {
            q[(j * n) + j] += q[(j * n) + j] == 0 ? token / (model.Extent[j] * model.Extent[j]) : 0;
        }

        model.Jacobian.CopyTo(a);
        Dense.AddToDiagonal(a, n, -discount);
        bool isSolved = _solver.Value.TrySolve(a, s, q, _p);
        _solver.Return();
        return isSolved;
    }
}
