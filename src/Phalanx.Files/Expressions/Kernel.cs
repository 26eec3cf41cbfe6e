using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Text;
using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Expressions;

/// <summary>
/// A list of terms compiled to machine code. The code holds no numbers: whatever stays fixed through a run is computed once
/// into a follower's slots. So one compilation serves all followers, and all runs of a sweep that change only numbers.
/// </summary>
internal sealed class Kernel
{
    public const int MostOperations = 30_000;
    private const int MostCached = 256;

    private static readonly ConcurrentDictionary<string, KernelCode> Compiled = [];

    private readonly FixedValues _constants;
    private readonly Lazy<KernelCode> _code;
    private readonly int _slotCount;

    /// <summary>Lays the terms out. They are compiled when first used.</summary>
    public Kernel(IReadOnlyList<Term> results)
    {
        var layout = new KernelLayout(results);
        _constants = new FixedValues(layout.Constants);
        Results = results;
        _slotCount = layout.SlotCount;
        Operations = layout.Calls.Count + results.Count;
        _code = new Lazy<KernelCode>(() => Compile(layout));
    }

    public IReadOnlyList<Term> Results { get; }

    /// <summary>The size of the code, which callers hold below <see cref="MostOperations"/>.</summary>
    public int Operations { get; }

    internal KernelCode Code => _code.Value;

    /// <summary>The kernel with the constants of one follower, numbered from 1.</summary>
    public Evaluator For(int follower)
    {
        var slots = new double[_slotCount];
        _constants.Of(follower).CopyTo(slots, 0);
        slots[^1] = double.NaN;
        return new Evaluator(Code, slots);
    }

    private static KernelCode Compile(KernelLayout layout)
    {
        if (Compiled.Count > MostCached)
        {
            Compiled.Clear();
        }

        return Compiled.GetOrAdd(Shape(layout), _ =>
            RuntimeFeature.IsDynamicCodeSupported ? KernelCompiler.Compile(layout) : new KernelInterpreter(layout).Evaluate);
    }

    // Equal for two layouts exactly when their code is.
    private static string Shape(KernelLayout layout)
    {
        Dictionary<Term, int> number = layout.Constants.Concat(layout.Calls).Index().ToDictionary(e => e.Item, e => e.Index);
        var shape = new StringBuilder().Append(layout.Constants.Count);
        void Append(string head, IEnumerable<Term> terms)
        {
            shape.Append(';').Append(head);
            foreach (Term term in terms)
            {
                shape.Append(' ').Append(term is Variable variable ? $"{variable.Dependence}{variable.Index}" : $"{number[term]}");
            }
        }

        layout.Calls.ForEach(call => Append(call.Function.Name, call.Arguments));
        Append("", layout.Results);
        return shape.ToString();
    }
}
