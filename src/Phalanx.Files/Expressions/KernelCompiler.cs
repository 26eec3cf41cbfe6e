using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.Intrinsics;
using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Expressions;

/// <summary>Turns a layout into straight-line code, with one local variable per operation.</summary>
internal sealed class KernelCompiler
{
    private readonly ParameterExpression _slots = Expression.Parameter(typeof(double[]));
    private readonly ParameterExpression _time = Expression.Parameter(typeof(double));
    private readonly ParameterExpression _state = Expression.Parameter(typeof(ReadOnlySpan<double>));
    private readonly ParameterExpression _input = Expression.Parameter(typeof(ReadOnlySpan<double>));
    private readonly ParameterExpression _result = Expression.Parameter(typeof(Span<double>));
    private readonly List<ParameterExpression> _locals = [];
    private readonly Dictionary<Term, Expression> _values = [];

    public static KernelCode Compile(KernelLayout layout) => new KernelCompiler().Build(layout);

    private static MethodInfo Helper(string name) =>
        typeof(KernelCompiler).GetMethod(name, BindingFlags.NonPublic | BindingFlags.Static)!;

    // Expression trees cannot call a span's indexer, which returns a reference.
    private static double Load(ReadOnlySpan<double> span, int index) => span[index];

    private static void Store(Span<double> span, int index, double value) => span[index] = value;

    private static double Lane(Vector256<double> vector, int index) => vector[index];

    private KernelCode Build(KernelLayout layout)
    {
        foreach ((int index, Term constant) in layout.Constants.Index())
        {
            _values[constant] = Slot(index);
        }

        List<Expression> onNewTime = Emit(layout.Calls.Where(KernelLayout.IsOfTimeAlone));
        foreach ((int index, Term term) in layout.Remembered.Index())
        {
            Expression slot = Slot(layout.Constants.Count + index);
            onNewTime.Add(Expression.Assign(slot, _values[term]));
            _values[term] = slot;
        }

        var body = new List<Expression>();
        if (onNewTime.Count > 0)
        {
            Expression lastTime = Slot(layout.SlotCount - 1);
            onNewTime.Add(Expression.Assign(lastTime, _time));
            body.Add(Expression.IfThen(Expression.NotEqual(lastTime, _time), Expression.Block(onNewTime)));
        }

        body.AddRange(Emit(layout.Calls.Where(call => !KernelLayout.IsOfTimeAlone(call))));
        MethodInfo store = Helper(nameof(Store));
        body.AddRange(layout.Results.Select((term, k) => Expression.Call(store, _result, Expression.Constant(k), Value(term))));
        BlockExpression block = Expression.Block(typeof(void), _locals, body);
        return Expression.Lambda<KernelCode>(block, _slots, _time, _state, _input, _result).Compile();
    }

    private List<Expression> Emit(IEnumerable<Call> calls)
    {
        var code = new List<Expression>();
        foreach (Call[] batch in KernelLayout.InBatches(calls))
        {
            if (batch is [var call])
            {
                _values[call] = Keep(call.Function.Emit(Array.ConvertAll(call.Arguments, Value)), code);
            }
            else
            {
                EmitSines(batch, code);
            }
        }

        return code;
    }

    private void EmitSines(Call[] batch, List<Expression> code)
    {
        IEnumerable<Expression> angles = Enumerable.Range(0, Sines.Count).Select(k => Value(batch[k % batch.Length].Arguments[0]));
        Expression cosines = Expression.Constant(KernelLayout.CosinesOf(batch));
        Expression vector = Keep(Expression.Call(typeof(Sines), nameof(Sines.Of), null, [.. angles, cosines]), code);
        foreach ((int lane, Call call) in batch.Index())
        {
            _values[call] = Expression.Call(Helper(nameof(Lane)), vector, Expression.Constant(lane));
        }
    }

    private ParameterExpression Keep(Expression value, List<Expression> code)
    {
        ParameterExpression local = Expression.Variable(value.Type);
        _locals.Add(local);
        code.Add(Expression.Assign(local, value));
        return local;
    }

    private IndexExpression Slot(int index) => Expression.ArrayAccess(_slots, Expression.Constant(index));

    private Expression Value(Term term) => term switch
    {
        Variable { Dependence: Dependence.Time } => _time,
        Variable variable => Expression.Call(
            Helper(nameof(Load)), variable.Dependence == Dependence.Input ? _input : _state, Expression.Constant(variable.Index)),
        _ => _values[term],
    };
}
