using Phalanx.Games;
using Phalanx.Identification;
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
    private const double AgreeableMisfit = 0.03;
    private readonly LocalGame _game;
    private readonly LocalModel _model;
    private readonly WindowRecorder _measured;
    private readonly WindowPricer _pricer;
    private readonly Coverage _coverage;
    private readonly double? _givenGain;
    private readonly TwoPowerFlow _flow;
    private readonly Cholesky _whitening;
    private readonly Cholesky _cholesky;
    private readonly double[] _gram;
    private readonly double[] _regressor;
    private readonly double[] _weights;
    private readonly Routine _evaluating;
    private bool _measuredOnly;

    public PolicyEvaluation(
        LocalGame game, LocalModel model, WindowRecorder measured, WindowPricer pricer, Coverage coverage, int capacity,
        LearningOptions options)
    {
        (_game, _model, _measured, _pricer, _coverage, _givenGain) = (game, model, measured, pricer, coverage, options.Gain);
        int size = game.Basis.Size;
        Stack = new(size, capacity + coverage.Count);
        _flow = new(Stack, options.ReplayPowers, options.Leakage ?? 0);
        _whitening = new(size);
        _cholesky = new(size);
        _gram = new double[size * size];
        _regressor = new double[size];
        _weights = new double[size];
        Target = game.NewPolicy();
        Candidate = game.NewPolicy();
        _evaluating = new(Passes());
    }

    /// <summary>The policy last evaluated.</summary>
    public Policy Target { get; }

    /// <summary>The stack as the update law last saw it: whitened, unless Γ is given.</summary>
    public ReplayStack Stack { get; }

    /// <summary>Γ, times the identity, in the coordinates of <see cref="Stack"/>.</summary>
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

    /// <summary>The root mean square of the model's misfit on the measured windows.</summary>
    public double Misfit { get; private set; }

    /// <summary>Sets up an evaluation, on the model's windows and the measured ones or on the measured ones alone.</summary>
    public Routine Begin(Policy policy, bool measuredOnly)
    {
        Target.CopyFrom(policy);
        _measuredOnly = measuredOnly;
        return _evaluating;
    }

    private IEnumerable<int> Passes()
    {
        int size = Stack.Size, nodeWork = 100 + (8 * size) + (6 * _game.States * _game.States);
        while (true)
        {
            Stack.Clear();
            double misfits = 0;
            int measured = _measured.Count;
            for (int k = 0; k < measured; k++)
            {
                double cost = _pricer.Price(_measured[k], Target, _regressor);
                misfits += _pricer.Misfit * _pricer.Misfit;

                // Beside the model's windows, one that the model cannot explain is more likely disturbed than revealing.
                double ratio = _pricer.Misfit / AgreeableMisfit;
                Add(cost, _measuredOnly || _coverage.Count == 0 ? 1 : _coverage.Reach / (1 + (ratio * ratio)));
                yield return nodeWork * _measured[k].Nodes;
            }

            Misfit = Math.Sqrt(misfits / Math.Max(measured, 1));
            for (int k = 0; k < _coverage.Count && !_measuredOnly; k++)
            {
                Add(_pricer.Price(_coverage.Point(k), Target, _regressor), 1);
                yield return nodeWork;
            }

            int gramWork = Stack.Count * (20 + (size * size / 4));
            Succeeded = IsDetermined = BeginFlow();
            yield return (2 * gramWork) + (20 * size * size);
            double travelled = 0;
            for (int step = 0; step < TwoPowers.MostSteps && Succeeded; step++)
            {
                double moved = _flow.Step(_weights, Gain * _model.Period);
                travelled += moved;
                Succeeded = double.IsFinite(moved);
                yield return gramWork;
                if (moved <= (0.01 * travelled) + (1e-7 * Dense.Norm(_weights)))
                {
                    break;
                }
            }

            if (Succeeded)
            {
                EndFlow();
            }

            yield return Routine.End;
        }
    }

    private void Add(double cost, double trust)
    {
        double factor = trust / _pricer.Size;
        if (double.IsFinite(factor * cost) && Dense.IsFinite(_regressor))
        {
            Stack.Set(Stack.Count, _regressor, cost, factor);
        }
    }

    /// <summary>Γ = gain·(Gram matrix)⁻¹ is the paper's law with Γ = gain·I on the whitened stack.</summary>
    private bool BeginFlow()
    {
        int size = Stack.Size;
        Stack.Gram([], _gram);
        Excitation = 0;
        if (Stack.Count < size || !_whitening.Factor(_gram, size))
        {
            return false;
        }

        for (int i = 0; i < size; i++)
        {
            _regressor[i] = 1 / Math.Sqrt(_gram[(i * size) + i]);
            for (int j = 0; j <= i; j++)
            {
                _gram[(i * size) + j] *= _regressor[i] * _regressor[j];
            }
        }

        Excitation = _cholesky.Factor(_gram, size) ? _cholesky.SmallestEigenvalue() : 0;
        if (_givenGain is null)
        {
            Stack.Whiten(_whitening);
            _whitening.MultiplyUpper(_weights, Target.Weights);
        }
        else
        {
            // A given Γ may be slow, so its flow goes on from where it last stopped.
            (Dense.MaxAbs(Candidate.Weights) > 0 ? Candidate : Target).Weights.CopyTo(_weights, 0);
        }

        return Excitation > 1e-13;
    }

    private void EndFlow()
    {
        Array.Clear(_regressor);
        double untaught = Dense.Norm(Stack.Residuals(_regressor)), left = Dense.Norm(Stack.Residuals(_weights));
        Succeeded = left < 0.95 * untaught;
        Residual = left / Math.Sqrt(Math.Max(Stack.Count - Stack.Size, 1));
        if (_givenGain is null)
        {
            _whitening.SolveUpper(_weights);
        }

        _weights.CopyTo(Candidate.Weights, 0);
    }
}
