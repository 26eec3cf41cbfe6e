using Phalanx.Files.Expressions;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>The kernels of a plant, shared by all followers that have the same equations.</summary>
/// <param name="Drift">f.</param>
/// <param name="InputMatrix">g, row by row.</param>
/// <param name="DisturbanceMatrix">d, row by row.</param>
/// <param name="Disturbance">ω.</param>
/// <param name="Derivative">f + gu + dω in one piece, which is all that integration calls.</param>
/// <param name="Disturbances">The length of ω.</param>
internal sealed record PlantKernels(
    Kernel Drift, Kernel InputMatrix, Kernel DisturbanceMatrix, Kernel Disturbance, Kernel Derivative, int Disturbances)
{
    /// <summary>The g that controllers are told; null for the true one.</summary>
    public Kernel? NominalInputMatrix { get; init; }

    /// <summary>How many sums over physical links follow the state in the drift's variables.</summary>
    public int Sums { get; init; }
}

/// <summary>One follower's plant, from a scenario's expressions. A part that is never called is never compiled.</summary>
internal sealed class CompiledPlant(PlantKernels kernels, int follower, int states, int inputs)
    : Plant(states, inputs, kernels.Disturbances)
{
    private Evaluator? _f;
    private Evaluator? _g;
    private Evaluator? _d;
    private Evaluator? _omega;
    private Evaluator? _derivative;

    /// <summary>The entries of the g that controllers are told.</summary>
    public IReadOnlyList<Term> ToldInputMatrix => (kernels.NominalInputMatrix ?? kernels.InputMatrix).Results;

    public IReadOnlyList<Term> DriftTerms => kernels.Drift.Results;

    /// <summary>Without a coupling's sums, as here, they are zero.</summary>
    public override void Drift(double time, ReadOnlySpan<double> state, Span<double> drift) =>
        EvaluateWith([], _f ??= kernels.Drift.For(follower), time, state, [], drift);

    public override void InputMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) =>
        (_g ??= kernels.InputMatrix.For(follower)).Evaluate(time, state, [], matrix);

    public override void DisturbanceMatrix(double time, ReadOnlySpan<double> state, Span<double> matrix) =>
        (_d ??= kernels.DisturbanceMatrix.For(follower)).Evaluate(time, state, [], matrix);

    public override void Disturbance(double time, ReadOnlySpan<double> state, Span<double> disturbance) =>
        (_omega ??= kernels.Disturbance.For(follower)).Evaluate(time, state, [], disturbance);

    public override void Derivative(double time, ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> rate)
    {
        if (kernels.Sums == 0)
        {
            (_derivative ??= kernels.Derivative.For(follower)).Evaluate(time, state, input, rate);
        }
        else
        {
            CoupledDerivative(time, state, [], input, rate);
        }
    }

    public override void CoupledDerivative(
        double time, ReadOnlySpan<double> state, ReadOnlySpan<double> sums, ReadOnlySpan<double> input, Span<double> rate) =>
        EvaluateWith(sums, _derivative ??= kernels.Derivative.For(follower), time, state, input, rate);

    private void EvaluateWith(
        ReadOnlySpan<double> sums, Evaluator evaluator, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> input,
        Span<double> result)
    {
        Span<double> variables = stackalloc double[States + Math.Max(kernels.Sums, sums.Length)];
        state.CopyTo(variables);
        sums.CopyTo(variables[States..]);
        evaluator.Evaluate(time, variables, input, result);
    }
}
