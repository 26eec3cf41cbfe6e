namespace Phalanx.Files.Expressions;

/// <summary>A node in the graph of a scenario's arithmetic. <see cref="Algebra"/> makes them, each distinct one once.</summary>
internal abstract class Term(Dependence dependence)
{
    public Dependence Dependence => dependence;

    /// <summary>Whether the value stays the same through a run, though it may differ between followers.</summary>
    public bool IsFixed => dependence <= Dependence.Follower;

    public bool IsZero => this is Constant { Value: 0 };

    /// <summary>Every term that the <paramref name="results"/> need, each after its arguments.</summary>
    public static List<Term> InOrder(IEnumerable<Term> results)
    {
        // A long sum is a deep tree, so the walk keeps its own stack.
        var order = new List<Term>();
        var seen = new HashSet<Term>();
        var pending = new Stack<(Term Term, bool Expanded)>(results.Reverse().Select(term => (term, false)));
        while (pending.TryPop(out var next))
        {
            if (next.Expanded)
            {
                order.Add(next.Term);
            }
            else if (seen.Add(next.Term))
            {
                pending.Push((next.Term, true));
                Term[] arguments = (next.Term as Call)?.Arguments ?? [];
                for (int k = arguments.Length - 1; k >= 0; k--)
                {
                    pending.Push((arguments[k], false));
                }
            }
        }

        return order;
    }

    internal sealed class Constant(double value) : Term(Dependence.None)
    {
        public double Value => value;
    }

    /// <summary>A number of each follower's own, by follower number.</summary>
    internal sealed class PerFollower(Func<int, double> value, bool isDrawn = false) : Term(Dependence.Follower)
    {
        public bool IsDrawn => isDrawn;

        public double Of(int follower) => value(follower);
    }

    /// <summary>The time, or one component of the state or of the input.</summary>
    internal sealed class Variable(Dependence kind, int index) : Term(kind)
    {
        public int Index => index;
    }

    internal sealed class Call(Function function, Term[] arguments)
        : Term(arguments.Aggregate(Dependence.None, (all, argument) => all | argument.Dependence))
    {
        public Function Function => function;

        public Term[] Arguments => arguments;
    }
}
