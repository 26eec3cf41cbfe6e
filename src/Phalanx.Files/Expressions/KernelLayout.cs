using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Expressions;

/// <summary>
/// Sorts a kernel's terms by how often they change. A follower's slots hold the <see cref="Constants"/>, then the
/// <see cref="Remembered"/> terms, then the time at which those were computed.
/// </summary>
internal sealed class KernelLayout
{
    public KernelLayout(IReadOnlyList<Term> results)
    {
        Results = results;
        Calls = [.. InOrder(results).OfType<Call>().Where(call => !call.IsFixed)];
        Constants = [.. Needed(Calls).Where(term => term.IsFixed)];
        Remembered = [.. Needed(Calls.Where(call => !IsOfTimeAlone(call))).Where(IsOfTimeAlone)];
    }

    public IReadOnlyList<Term> Results { get; }

    /// <summary>The operations that the code performs, each after its arguments.</summary>
    public List<Call> Calls { get; }

    public List<Term> Constants { get; }

    /// <summary>Terms of time alone. The four stages of RK4 have only two new times, so half of this work is saved.</summary>
    public List<Term> Remembered { get; }

    public int SlotCount => Constants.Count + Remembered.Count + 1;

    public static bool IsOfTimeAlone(Term term) => term is Call && (term.Dependence & ~Dependence.Follower) == Dependence.Time;

    private IEnumerable<Term> Needed(IEnumerable<Call> users) =>
        users.SelectMany(call => call.Arguments).Concat(Results).Distinct();
}
