using System.Runtime.Intrinsics;
using static Phalanx.Files.Expressions.Term;

namespace Phalanx.Files.Expressions;

/// <summary>
/// Runs a layout where no code can be compiled, as in the native library. It makes the calls of <see cref="KernelCompiler"/> in the same
/// batches, so the two agree to the last bit. Its registers are the follower's slots, the time, and then one for each instruction.
/// </summary>
internal sealed class KernelInterpreter
{
    private readonly Dictionary<Term, int> _registerOf = [];
    private readonly Instruction[] _onNewTime, _always;
    private readonly int[] _remembered, _results;
    private readonly int _constants, _time;
    private int _registers;

    public KernelInterpreter(KernelLayout layout)
    {
        (_constants, _time) = (layout.Constants.Count, layout.SlotCount);
        _registers = _time + 1;
        foreach ((int index, Term constant) in layout.Constants.Index())
        {
            _registerOf[constant] = index;
        }

        _onNewTime = [.. Lay(layout.Calls.Where(KernelLayout.IsOfTimeAlone))];
        _remembered = [.. layout.Remembered.Select(term => _registerOf[term])];
        foreach ((int index, Term term) in layout.Remembered.Index())
        {
            _registerOf[term] = _constants + index;
        }

        List<Instruction> code = Lay(layout.Calls.Where(call => !KernelLayout.IsOfTimeAlone(call)));
        _results = [.. layout.Results.Select(term => RegisterOf(term, code))];
        _always = [.. code];
        _registerOf.Clear();
    }

    private enum Operation
    {
        State,
        Input,
        Add,
        Subtract,
        Multiply,
        Divide,
        Negate,
        Sines,
        Call,
    }

    /// <inheritdoc cref="KernelCode"/>
    public void Evaluate(double[] slots, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> result)
    {
        Span<double> registers = stackalloc double[_registers];
        slots.CopyTo(registers);
        registers[_time] = time;
        if (_onNewTime.Length > 0 && slots[^1] != time)
        {
            Run(_onNewTime, registers, state, input);
            for (int k = 0; k < _remembered.Length; k++)
            {
                slots[_constants + k] = registers[_constants + k] = registers[_remembered[k]];
            }

            slots[^1] = time;
        }

        Run(_always, registers, state, input);
        for (int k = 0; k < _results.Length; k++)
        {
            result[k] = registers[_results[k]];
        }
    }

    private static void Run(Instruction[] code, Span<double> r, ReadOnlySpan<double> state, ReadOnlySpan<double> input)
    {
        foreach (ref readonly Instruction next in code.AsSpan())
        {
            if (next.Operation == Operation.Sines)
            {
                Sines.Of(r[next.A], r[next.B], r[next.C], r[next.D], next.Cosines).CopyTo(r[next.Target..]);
                continue;
            }

            r[next.Target] = next.Operation switch
            {
                Operation.State => state[next.A],
                Operation.Input => input[next.A],
                Operation.Add => r[next.A] + r[next.B],
                Operation.Subtract => r[next.A] - r[next.B],
                Operation.Multiply => r[next.A] * r[next.B],
                Operation.Divide => r[next.A] / r[next.B],
                Operation.Negate => -r[next.A],
                _ => next.Function!.Apply(r[next.A], r[next.B], r[next.C]),
            };
        }
    }

    private static Operation OperationOf(Function function) =>
        function == Function.Add ? Operation.Add
        : function == Function.Subtract ? Operation.Subtract
        : function == Function.Multiply ? Operation.Multiply
        : function == Function.Divide ? Operation.Divide
        : function == Function.Negate ? Operation.Negate
        : Operation.Call;

    private List<Instruction> Lay(IEnumerable<Call> calls)
    {
        List<Instruction> code = [];
        foreach (Call[] batch in KernelLayout.InBatches(calls))
        {
            int[] from = [.. batch.SelectMany(call => call.Arguments).Select(term => RegisterOf(term, code))];
            int From(int k) => from[k % from.Length];
            Instruction next = new(Operation.Sines, _registers, From(0), From(1), From(2), From(3));
            code.Add(batch is [var only]
                ? next with { Operation = OperationOf(only.Function), Function = only.Function }
                : next with { Cosines = KernelLayout.CosinesOf(batch) });
            foreach ((int lane, Call call) in batch.Index())
            {
                _registerOf[call] = _registers + lane;
            }

            _registers += batch.Length == 1 ? 1 : Sines.Count;
        }

        return code;
    }

    /// <summary>A state or an input is loaded where it is first needed.</summary>
    private int RegisterOf(Term term, List<Instruction> code)
    {
        if (term is Variable { Dependence: not Dependence.Time } variable && _registerOf.TryAdd(term, _registers))
        {
            code.Add(new(variable.Dependence == Dependence.Input ? Operation.Input : Operation.State, _registers++, variable.Index));
        }

        return term is Variable { Dependence: Dependence.Time } ? _time : _registerOf[term];
    }

    private readonly record struct Instruction(
        Operation Operation, int Target, int A, int B = 0, int C = 0, int D = 0, ulong Cosines = 0, Function? Function = null);
}
