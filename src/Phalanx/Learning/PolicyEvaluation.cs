using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Finds the value of a policy: relabels the stack under it, then lets the candidate weights flow by the two-power law. The
/// candidate's own policy is the next step of policy iteration.
/// </summary>
internal sealed class PolicyEvaluation
{
    /// <summary>Γ·dt for Γ = gain·(Gram matrix)⁻¹: each step of the flow then removes most of the error.</summary>
    public const double WhitenedGainTimesStep = 4;

    /// <summary>Policies whose feedback differs by less than this share count as the same.</summary>
    public const double Converged = 2e-3;

    /// <summary>The flow has arrived when a step adds less than this share to the way that it has come.</summary>
    private const double Arrived = 0.01;

    /// <summary>Weights must leave less than this share of the residual that no weights leave.</summary>
    private const double MostLeft = 0.95;

    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly WindowRecorder _measured;
    private readonly WindowPricer _pricer;
    private readonly Coverage _coverage;
    private readonly double? _givenGain;
    private readonly Loan<Space> _space;
    private readonly Routine _evaluating;
    private bool _measuredOnly;

    public PolicyEvaluation(
        LocalGame game, LocalModel model, WindowRecorder measured, WindowPricer pricer, Coverage coverage, int capacity,
        LearningOptions options, Depot? depot)
    {
        _game = game;
        _model = model;
        _measured = measured;
        _pricer = pricer;
        _coverage = coverage;
        _givenGain = options.Gain;
        _space = new(depot, new(capacity + coverage.Count, game.Basis.Size), () => new(new(Size, capacity + coverage.Count), options));
        Target = game.NewPolicy();
        Candidate = game.NewPolicy();
        _evaluating = new(Passes());
    }

    /// <summary>The policy last evaluated.</summary>
    public Policy Target { get; }

    /// <summary>The number of weights.</summary>
    public int Size => _game.Basis.Size;

    /// <summary>Γ, times the identity, in the coordinates of <see cref="LastStack"/>.</summary>
    public double Gain => _givenGain ?? (WhitenedGainTimesStep / _model.Period);

    /// <summary>The result, if the evaluation <see cref="Succeeded"/>.</summary>
    public Policy Candidate { get; }

    /// <summary>Whether the stack determined all the weights.</summary>
    public bool IsDetermined { get; private set; }

    /// <summary>Whether, besides, the flow has got somewhere. Weights that explain nothing are no candidate.</summary>
    public bool Succeeded { get; private set; }

    /// <summary>The root mean square of the relative residuals at the candidate.</summary>
    public double Residual { get; private set; }

    /// <summary>λmin of the stack's Gram matrix scaled to a unit diagonal: 0 if some weight is undetermined, 1 at best.</summary>
    public double Excitation { get; private set; }

    /// <summary>On the measured windows alone, two standard errors of the candidate's feedback, as a share of it.</summary>
    public double Doubt { get; private set; }

    /// <summary>The root mean square of the model's misfit on the measured windows.</summary>
    public double Misfit { get; private set; }

    /// <summary>The residual and the excitation of the last evaluation that was recorded; null before the first.</summary>
    public (double Residual, double Excitation)? Recorded { get; private set; }

    private ReplayStack Stack => _space.Value.Stack;

    /// <summary>Sets up an evaluation, on the model's windows and the measured ones or on the measured ones alone.</summary>
    public Routine Begin(Policy policy, bool measuredOnly)
    {
        Target.CopyFrom(policy);
        _measuredOnly = measuredOnly;
        return _evaluating;
    }

    /// <summary>Notes the last evaluation for the reports, if it determined the weights. Trials are not noted.</summary>
    public void Record() => Recorded = IsDetermined ? (Residual, Excitation) : Recorded;

    /// <summary>The stack of the last evaluation, whitened unless Γ is given. One that was given up is filled again.</summary>
    public ReplayStack LastStack()
    {
        if (!_space.IsHeld)
        {
            Stack.Clear();
            for (int k = 0; k < _measured.Count; k++)
            {
                AddMeasured(k);
            }

            for (int k = 0; k < _coverage.Count && !_measuredOnly; k++)
            {
                AddRolledOut(k);
            }

            BeginFlow();
        }

        return Stack;
    }

    private IEnumerable<int> Passes()
    {
        int size = Size, nodeWork = 100 + (8 * size) + (6 * _game.States * _game.States);
        while (true)
        {
            Stack.Clear();
            double misfits = 0;
            int measured = _measured.Count;
            for (int k = 0; k < measured; k++)
            {
                AddMeasured(k);
                misfits += _pricer.Misfit * _pricer.Misfit;
                yield return nodeWork * _measured[k].Nodes;
            }

            Misfit = Math.Sqrt(misfits / Math.Max(measured, 1));
            for (int k = 0; k < _coverage.Count && !_measuredOnly; k++)
            {
                AddRolledOut(k);
                yield return nodeWork;
            }

            int gramWork = Stack.Count * (20 + (size * size / 4));
            Succeeded = IsDetermined = BeginFlow();
            yield return (2 * gramWork) + (20 * size * size);
            double travelled = 0;
            for (int step = 0; step < TwoPowers.MostSteps && Succeeded; step++)
            {
                double moved = _space.Value.Flow.Step(_space.Value.Weights, Gain * _model.Period);
                travelled += moved;
                Succeeded = double.IsFinite(moved);
                yield return gramWork;
                if (moved <= (Arrived * travelled) + (1e-7 * Dense.Norm(_space.Value.Weights)))
                {
                    break;
                }
            }

            if (Succeeded)
            {
                EndFlow();
            }

            _space.Return();
            yield return Routine.End;
        }
    }

    /// <summary>Measured windows lie anywhere in the region, so they count only as far as that is covered.</summary>
    private void AddMeasured(int window) =>
        Add(_pricer.Price(_measured[window], Target, _space.Value.Regressor), _measuredOnly || _coverage.Count == 0 ? 1 : _coverage.Reach);

    private void AddRolledOut(int point) => Add(_pricer.Price(_coverage.Point(point), Target, _space.Value.Regressor), 1);

    private void Add(double cost, double weight)
    {
        double factor = weight / _pricer.Size;
        if (double.IsFinite(factor * cost) && Dense.IsFinite(_space.Value.Regressor))
        {
            Stack.Set(Stack.Count, _space.Value.Regressor, cost, factor);
        }
    }

    /// <summary>Γ = gain·(Gram matrix)⁻¹ is the paper's law with Γ = gain·I on the whitened stack.</summary>
    private bool BeginFlow()
    {
        Space space = _space.Value;
        int size = Size;
        Stack.Gram([], space.Gram);
        Excitation = 0;
        if (Stack.Count < size || !space.Whitening.Factor(space.Gram, size))
        {
            return false;
        }

        for (int i = 0; i < size; i++)
        {
            space.Regressor[i] = 1 / Math.Sqrt(space.Gram[(i * size) + i]);
            for (int j = 0; j <= i; j++)
            {
                space.Gram[(i * size) + j] *= space.Regressor[i] * space.Regressor[j];
            }
        }

        Excitation = space.Cholesky.Factor(space.Gram, size) ? space.Cholesky.SmallestEigenvalue() : 0;
        if (_givenGain is null)
        {
            Stack.Whiten(space.Whitening);
            space.Whitening.MultiplyUpper(space.Weights, Target.Weights);
        }
        else
        {
            // A given Γ may be slow, so its flow goes on from where it last stopped.
            (Dense.MaxAbs(Candidate.Weights) > 0 ? Candidate : Target).Weights.CopyTo(space.Weights, 0);
        }

        return Excitation > 1e-13;
    }

    private void EndFlow()
    {
        Space space = _space.Value;
        Array.Clear(space.Regressor);
        double untaught = Dense.Norm(Stack.Residuals(space.Regressor)), left = Dense.Norm(Stack.Residuals(space.Weights));
        Succeeded = left < MostLeft * untaught;
        Residual = left / Math.Sqrt(Math.Max(Stack.Count - Stack.Size, 1));
        if (_givenGain is null)
        {
            space.Whitening.SolveUpper(space.Weights);
        }

        space.Weights.CopyTo(Candidate.Weights, 0);
        Doubt = _measuredOnly ? 2 * Residual * Leverage() : 0;
    }

    /// <summary>
    /// The most that residuals of unit length can change the candidate's feedback on the region's axes, as a share of it.
    /// </summary>
    private double Leverage()
    {
        Space space = _space.Value;
        Span<double> point = stackalloc double[_game.States], direction = stackalloc double[_game.States];
        double change = 0, size = 0;
        for (int at = 0; at < _game.States * _game.Inputs; at++)
        {
            (int j, int l) = Math.DivRem(at, _game.Inputs);
            point.Clear();
            point[j] = _model.Extent[j];
            for (int i = 0; i < direction.Length; i++)
            {
                direction[i] = _model.G[(i * _game.Inputs) + l] / Math.Sqrt(_game.R[l]);
            }

            Array.Clear(space.Regressor);
            _game.Basis.AddRate(point, direction, 1, space.Regressor);
            size += Math.Pow(Dense.Dot(space.Regressor, Candidate.Weights), 2);
            space.Whitening.SolveLower(space.Regressor);
            change += Dense.Dot(space.Regressor, space.Regressor);
        }

        return Math.Sqrt(change / size);
    }

    /// <summary>What is needed only within one evaluation.</summary>
    private sealed class Space(ReplayStack stack, LearningOptions options)
    {
        public ReplayStack Stack { get; } = stack;

        public TwoPowerFlow Flow { get; } = new(stack, options.ReplayPowers, options.Leakage ?? 0);

        public Cholesky Whitening { get; } = new(stack.Size);

        public Cholesky Cholesky { get; } = new(stack.Size);

        public double[] Gram { get; } = new double[stack.Size * stack.Size];

        public double[] Regressor { get; } = new double[stack.Size];

        public double[] Weights { get; } = new double[stack.Size];
    }
}
