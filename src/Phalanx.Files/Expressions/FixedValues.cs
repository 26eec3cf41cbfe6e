using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Expressions;

/// <summary>Interprets terms that need no state, at t = 0. They are needed once per follower, so compiling would not pay.</summary>
internal sealed class FixedValues
{
    private readonly (Term Term, int A, int B, int C)[] _steps;
    private readonly int[] _results;

    public FixedValues(IReadOnlyList<Term> terms)
    {
        List<Term> order = InOrder(terms);
        Dictionary<Term, int> index = order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        int Argument(Term term, int k) => term is Call call && k < call.Arguments.Length ? index[call.Arguments[k]] : 0;
        _steps = [.. order.Select(term => (term, Argument(term, 0), Argument(term, 1), Argument(term, 2)))];
        _results = [.. terms.Select(term => index[term])];
    }

    /// <summary>The value of each term for a follower, numbered from 1.</summary>
    public double[] Of(int follower)
    {
        var values = new double[_steps.Length];
        for (int k = 0; k < _steps.Length; k++)
        {
            (Term term, int a, int b, int c) = _steps[k];
            values[k] = term switch
            {
                Constant constant => constant.Value,
                PerFollower own => own.Of(follower),
                Variable { Dependence: Dependence.Time } => 0,
                Call call => call.Function.Apply(values[a], values[b], values[c]),
                _ => throw new InvalidOperationException("A term of the state or the input has no value before the run."),
            };
        }

        return Array.ConvertAll(_results, k => values[k]);
    }
}
