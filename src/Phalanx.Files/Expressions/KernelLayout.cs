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

    /// <summary>
    /// Calls in the order in which to make them: each alone, or sines and cosines that share a vector. Sines dominate the cost of most
    /// plants, and those at the same depth of nesting cannot need each other.
    /// </summary>
    public static IEnumerable<Call[]> InBatches(IEnumerable<Call> calls)
    {
        var depth = new Dictionary<Term, int>();
        var ordered = new List<Call>(calls);
        ordered.ForEach(call => depth[call] = call.Arguments.Max(depth.GetValueOrDefault) + (IsSine(call) ? 1 : 0));
        return ordered.GroupBy(call => depth[call]).OrderBy(level => level.Key).SelectMany(level =>
        {
            Call[][] batches = [.. level.Where(IsSine).Chunk(Sines.Count).Where(batch => Sines.IsFast && batch.Length > 1)];
            return batches.Concat(level.Except(batches.SelectMany(batch => batch)).Select(call => new[] { call }));
        });
    }

    /// <summary>A bit for each lane of a batch that is a cosine.</summary>
    public static ulong CosinesOf(Call[] batch) => (ulong)batch.Select((call, lane) => call.Function == Function.Cos ? 1 << lane : 0).Sum();

    private static bool IsSine(Call call) => call.Function == Function.Sin || call.Function == Function.Cos;

    private IEnumerable<Term> Needed(IEnumerable<Call> users) =>
        users.SelectMany(call => call.Arguments).Concat(Results).Distinct();
}
