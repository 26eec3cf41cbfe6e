using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Evaluates a policy for a critic of many terms, on windows that run from each point of a roll-out to the slot. Such a window's
/// Bellman equation says that V is the cost to go. Differentiated, it says ∇V = λ, the costate, and the policy reads only Gᵀ∇V. So
/// the stack holds that equation along each input, and beside it the plain Bellman residual, which settles the other weights. Each is
/// weighed by what an error in it would cost, which makes the step one of Gauss and Newton on the cost of the roll-outs.
/// </summary>
internal sealed class PathFit
{
    /// <summary>The weight of the plain residual, which costs nothing in itself.</summary>
    private const double ResidualWeight = 0.03;

    /// <summary>Holds a weight that the paths hardly determine where it is.</summary>
    private const double Damping = 1e-5;

    /// <summary>A little over the trapezoid rule's half, so that a fast mode does not ring.</summary>
    private const double Implicitness = 0.55;
    private const double Nudge = 1e-6;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly RollOut _rollOut;
    private readonly TwoPowers _powers;
    private readonly int _states;
    private readonly Lu _lu;
    private readonly Loan<Cholesky> _whitening;
    private readonly GrowingArray _gram;
    private readonly double[] _pull;
    private readonly double[] _row;
    private readonly double[] _slopes;
    private readonly double[] _system;
    private readonly double[] _costSlope;
    private readonly double[] _costate;
    private readonly double[] _carried;
    private readonly double[] _rate;
    private int _size;

    public PathFit(LocalGame game, LocalModel model, RollOut rollOut, TwoPowers powers, int mostWeights, Depot? depot = null)
    {
        int n = game.States;
        _game = game;
        _model = model;
        _rollOut = rollOut;
        _powers = powers;
        _states = n;
        _lu = new(n);
        _whitening = new(depot, new(mostWeights), () => new(mostWeights));
        _gram = new(depot, mostWeights * mostWeights);
        _pull = new double[mostWeights];
        _row = new double[mostWeights];
        _slopes = new double[n * n];
        _system = new double[n * n];
        _costSlope = new double[n];
        _costate = new double[n];
        _carried = new double[n];
        _rate = new double[n];
    }

    /// <summary>
    /// The Hamilton-Jacobi-Bellman residual of the policy's own value, H(u) - min H, integrated along the paths as a share of their
    /// cost. To first order, that is what the best policy would gain.
    /// </summary>
    public double Regret { get; private set; }

    public void Begin(Policy policy)
    {
        _size = policy.Weights.Length + (policy.Higher?.Count ?? 0);
        _gram.Require(_size * _size);
        _gram.Values.AsSpan(0, _size * _size).Clear();
        Array.Clear(_pull);
        Regret = 0;
    }

    /// <summary>Takes in the last roll-out, by -λ̇ = (∂χ̇/∂χ)ᵀλ + ∂ℓ/∂χ from its end. Returns the work done.</summary>
    public int Add(Policy policy, double weight)
    {
        int last = _rollOut.Nodes - 1;
        for (int k = last; k >= 0; k--)
        {
            double after = k < last ? _rollOut.Interval(k) : 0, before = k > 0 ? _rollOut.Interval(k - 1) : 0;
            double running = Differentiate(policy, _rollOut.Node(k));
            (k < last ? _carried : _game.Gradient).CopyTo(_costate);
            Dense.AddScaled(_costate, Implicitness * after, _costSlope);
            Dense.SetScaled(_system, -Implicitness * after, _slopes);
            Dense.AddToDiagonal(_system, _states, 1);
            if (!_lu.Factor(_system))
            {
                break;
            }

            _lu.Solve(_costate);
            AddRows(policy, _rollOut.Node(k), running, weight * (before + after) / 2);
            _costate.CopyTo(_carried, 0);
            Dense.AddProduct(_carried, (1 - Implicitness) * before, _slopes, _costate);
            Dense.AddScaled(_carried, (1 - Implicitness) * before, _costSlope);
        }

        return _rollOut.Nodes * (((_states + 2) * _rollOut.WorkPerPoint(policy)) + ((_game.Inputs + 1) * _size * (10 + (_size / 4))));
    }

    /// <summary>
    /// Lets the weights flow by the two-power law, with Γ the inverse of the Gram matrix, and writes how far they move. The stack is
    /// kept as that matrix's factor, in whose coordinates each weight has one residual of its own. Returns the work done.
    /// </summary>
    public int Flow(Span<double> move)
    {
        Cholesky whitening = _whitening.Value;
        Dense.AddToDiagonal(_gram.Values, _size, 1e-300);
        move.Clear();
        if (whitening.Factor(_gram.Values, _size, Damping))
        {
            _pull.AsSpan(0, _size).CopyTo(move);
            whitening.SolveLower(move);
            foreach (ref double residual in move[.._size])
            {
                residual -= _powers.Left(residual, PolicyEvaluation.WhitenedGainTimesStep);
            }

            whitening.SolveUpper(move);
        }

        _whitening.Return();
        return _size * (300 + (_size * _size / 6));
    }

    /// <summary>Drops the stack, until the next <see cref="Begin"/>.</summary>
    public void End() => _gram.Return();

    /// <summary>Finds (∂χ̇/∂χ)ᵀ and ∂ℓ/∂χ in closed loop, leaves the policy played at χ, and returns ℓ.</summary>
    private double Differentiate(Policy policy, ReadOnlySpan<double> chi)
    {
        Span<double> nudged = stackalloc double[_states];
        for (int j = 0; j < _states; j++)
        {
            chi.CopyTo(nudged);
            nudged[j] += Nudge * _model.Extent[j];
            _costSlope[j] = _rollOut.Evaluate(policy, null, nudged, _slopes.AsSpan(j * _states, _states));
        }

        double running = _rollOut.Evaluate(policy, null, chi, _rate);
        for (int j = 0; j < _states; j++)
        {
            Span<double> slopes = _slopes.AsSpan(j * _states, _states);
            Dense.AddScaled(slopes, -1, _rate);
            Dense.SetScaled(slopes, 1 / (Nudge * _model.Extent[j]), slopes);
            _costSlope[j] = (_costSlope[j] - running) / (Nudge * _model.Extent[j]);
        }

        return running;
    }

    private void AddRows(Policy policy, ReadOnlySpan<double> chi, double running, double weight)
    {
        ReadOnlySpan<double> g = _model.InputMatrixAt(chi);
        Span<double> direction = stackalloc double[_states];
        for (int l = 0; l < _game.Inputs; l++)
        {
            for (int i = 0; i < _states; i++)
            {
                direction[i] = g[(i * _game.Inputs) + l] / (2 * _game.R[l]);
            }

            // In saturation the feedback hardly matters, so the weight has the secant slope from the command to the best one.
            double best = Dense.Dot(direction, _costate), error = best - Dense.Dot(direction, _game.Gradient);
            double room = _game.Ranges[l].Room(_game.Center[l], best);
            double slope = error == 0 ? 1 : (_game.Command[l] - Saturation.Command(best / room, room)) / error;
            double price = weight * _game.R[l] * Math.Clamp(slope, 0, 1);
            Regret += price * error * error;
            AddRow(policy, chi, direction, error, price);
        }

        if (policy.Higher!.Fade(chi) == 1 && running > 0)
        {
            AddRow(policy, chi, _rate, -running - Dense.Dot(_rate, _game.Gradient), ResidualWeight * weight / running);
        }
    }

    /// <summary>The equation ∇φ·direction·ΔW = error.</summary>
    private void AddRow(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> direction, double error, double weight)
    {
        Span<double> row = _row.AsSpan(0, _size);
        row.Clear();
        _game.Basis.AddRate(chi, direction, 1, row);
        policy.Higher!.Rates(chi, direction, row[policy.Weights.Length..]);
        Dense.AddScaled(_pull.AsSpan(0, _size), weight * error, row);
        for (int i = 0; i < _size; i++)
        {
            Dense.AddScaled(_gram.Values.AsSpan(i * _size, i + 1), weight * row[i], row);
        }
    }
}
