using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Evaluates a policy for a critic of many terms, on windows that run from each point of a roll-out to the slot. Such a window's
/// Bellman equation says that V is the cost to go. Differentiated, it says ∇V = λ, the costate, and the policy reads only Gᵀ∇V. So
/// the stack holds that equation along each input, and beside it the plain Bellman residual, which settles the other weights. Each is
/// weighed by what an error in it would cost, which makes the step one of Gauss and Newton on the cost of the roll-outs.
/// </summary>
internal sealed class PathFit(LocalGame game, LocalModel model, RollOut rollOut, TwoPowers powers, int mostWeights, Depot? depot)
{
    /// <summary>The weight of the plain residual, which costs nothing in itself.</summary>
    private const double ResidualWeight = 0.03;

    /// <summary>Holds a weight that the paths hardly determine where it is.</summary>
    private const double Damping = 1e-5;

    /// <summary>A little over the trapezoid rule's half, so that a fast mode does not ring.</summary>
    private const double Implicitness = 0.55;

    /// <summary>The relative step of a finite difference.</summary>
    private const double Nudge = 1e-6;
    private readonly int _states = game.States;
    private readonly Loan<Space> _space = new(depot, new(mostWeights, game.States), () => new(mostWeights, game.States));
    private readonly GrowingArray _gram = new(depot, mostWeights * (mostWeights + 1));
    private int _size;

    /// <summary>Whether the adversary is strong enough to matter.</summary>
    public bool IsGame { get; set; }

    /// <summary>The last roll-out.</summary>
    public RolledPath Path { get; } = new(game.States, depot);

    /// <summary>
    /// The Hamilton-Jacobi-Bellman residual of the policy's own value, H(u) - min H, integrated along the paths as a share of their
    /// cost. To first order, that is what the best policy would gain.
    /// </summary>
    public double Regret { get; private set; }

    /// <summary>The right-hand side, which follows the Gram matrix.</summary>
    private Span<double> Pull => _gram.Values.AsSpan(_size * _size, _size);

    /// <summary>
    /// Both players play by one critic. Where the defender is the stronger, an error in it then raises the cost, as it does without a game.
    /// </summary>
    public Policy? AdversaryOf(Policy policy) => IsGame ? policy : null;

    /// <summary>Of a policy that has grown no terms, only the regret is found.</summary>
    public void Begin(Policy policy)
    {
        _size = policy.Higher!.Degree > 2 ? policy.Weights.Length + policy.Higher.Count : 0;
        _gram.Require(_size * (_size + 1));
        _gram.Values.AsSpan(0, _size * (_size + 1)).Clear();
        Regret = 0;
    }

    /// <summary>Takes in the last roll-out, by -λ̇ = (∂χ̇/∂χ)ᵀλ + ∂ℓ/∂χ from its end. Returns the work done.</summary>
    public int Add(Policy policy, double weight)
    {
        Space space = _space.Value;
        int last = Path.Nodes - 1;
        for (int k = last; k >= 0; k--)
        {
            double after = k < last ? Path.Interval(k) : 0, before = k > 0 ? Path.Interval(k - 1) : 0;
            double running = Differentiate(policy, Path.Node(k));
            (k < last ? space.Carried : game.Gradient).CopyTo(space.Costate);
            Dense.AddScaled(space.Costate, Implicitness * after, space.CostSlope);
            Dense.SetScaled(space.System, -Implicitness * after, space.Slopes);
            Dense.AddToDiagonal(space.System, _states, 1);
            if (!space.Lu.Factor(space.System))
            {
                break;
            }

            space.Lu.Solve(space.Costate);
            AddRows(policy, Path.Node(k), running, weight * (before + after) / 2);
            space.Costate.CopyTo(space.Carried, 0);
            Dense.AddProduct(space.Carried, (1 - Implicitness) * before, space.Slopes, space.Costate);
            Dense.AddScaled(space.Carried, (1 - Implicitness) * before, space.CostSlope);
        }

        _space.Return();
        return Path.Nodes * (((_states + 2) * rollOut.WorkPerPoint(policy)) + ((game.Inputs + 1) * _size * (10 + (_size / 4))));
    }

    /// <summary>
    /// Lets the weights flow by the two-power law, with Γ the inverse of the Gram matrix, and writes how far they move. The stack is
    /// kept as that matrix's factor, in whose coordinates each weight has one residual of its own. Returns the work done.
    /// </summary>
    public int Flow(Span<double> move)
    {
        Cholesky whitening = _space.Value.Whitening;
        Dense.AddToDiagonal(_gram.Values, _size, 1e-300);
        move.Clear();
        if (whitening.Factor(_gram.Values, _size, Damping))
        {
            Pull.CopyTo(move);
            whitening.SolveLower(move);
            foreach (ref double residual in move[.._size])
            {
                residual -= powers.Left(residual, PolicyEvaluation.WhitenedGainTimesStep);
            }

            whitening.SolveUpper(move);
        }

        _space.Return();
        return _size * (300 + (_size * _size / 6));
    }

    /// <summary>Drops the stack and the path, until the next <see cref="Begin"/>.</summary>
    public void End()
    {
        _gram.Return();
        Path.Forget();
    }

    /// <summary>Finds (∂χ̇/∂χ)ᵀ and ∂ℓ/∂χ in closed loop, leaves the policy played at χ, and returns ℓ.</summary>
    private double Differentiate(Policy policy, ReadOnlySpan<double> chi)
    {
        Space space = _space.Value;
        Span<double> nudged = stackalloc double[_states];
        for (int j = 0; j < _states; j++)
        {
            chi.CopyTo(nudged);
            nudged[j] += Nudge * model.Extent[j];
            space.CostSlope[j] = rollOut.Evaluate(policy, AdversaryOf(policy), nudged, space.Slopes.AsSpan(j * _states, _states));
        }

        double running = rollOut.Evaluate(policy, AdversaryOf(policy), chi, space.Rate);
        for (int j = 0; j < _states; j++)
        {
            Span<double> slopes = space.Slopes.AsSpan(j * _states, _states);
            Dense.AddScaled(slopes, -1, space.Rate);
            Dense.SetScaled(slopes, 1 / (Nudge * model.Extent[j]), slopes);
            space.CostSlope[j] = (space.CostSlope[j] - running) / (Nudge * model.Extent[j]);
        }

        return running;
    }

    private void AddRows(Policy policy, ReadOnlySpan<double> chi, double running, double weight)
    {
        Space space = _space.Value;
        ReadOnlySpan<double> g = model.InputMatrixAt(chi);
        Span<double> direction = stackalloc double[_states];
        for (int l = 0; l < game.Inputs; l++)
        {
            for (int i = 0; i < _states; i++)
            {
                direction[i] = g[(i * game.Inputs) + l] / (2 * game.R[l]);
            }

            // In saturation the feedback hardly matters, so the weight has the secant slope from the command to the best one.
            double best = Dense.Dot(direction, space.Costate), error = best - Dense.Dot(direction, game.Gradient);
            double room = game.Ranges[l].Room(game.Center[l], best);
            double slope = error == 0 ? 1 : (game.Command[l] - Saturation.Command(best / room, room)) / error;
            double price = weight * game.R[l] * Math.Clamp(slope, 0, 1);
            Regret += price * error * error;
            if (_size > 0)
            {
                AddRow(policy, chi, direction, error, price);
            }
        }

        if (_size > 0 && policy.Higher!.Fade(chi) == 1 && running > 0)
        {
            AddRow(policy, chi, space.Rate, -running - Dense.Dot(space.Rate, game.Gradient), ResidualWeight * weight / running);
        }
    }

    /// <summary>The equation ∇φ·direction·ΔW = error.</summary>
    private void AddRow(Policy policy, ReadOnlySpan<double> chi, ReadOnlySpan<double> direction, double error, double weight)
    {
        Span<double> row = _space.Value.Row.AsSpan(0, _size);
        row.Clear();
        game.Basis.AddRate(chi, direction, 1, row);
        policy.Higher!.Rates(chi, direction, row[policy.Weights.Length..]);
        Dense.AddScaled(Pull, weight * error, row);
        double[] gram = _gram.Values;
        for (int i = 0; i < _size; i++)
        {
            Dense.AddScaled(gram.AsSpan(i * _size, i + 1), weight * row[i], row);
        }
    }

    /// <summary>What is needed only within one call.</summary>
    private sealed class Space(int weights, int states)
    {
        public Lu Lu { get; } = new(states);

        public Cholesky Whitening { get; } = new(weights);

        public double[] Row { get; } = new double[weights];

        public double[] Slopes { get; } = new double[states * states];

        public double[] System { get; } = new double[states * states];

        public double[] CostSlope { get; } = new double[states];

        public double[] Costate { get; } = new double[states];

        public double[] Carried { get; } = new double[states];

        public double[] Rate { get; } = new double[states];
    }
}
