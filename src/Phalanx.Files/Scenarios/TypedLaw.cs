using Phalanx.Control;
using Phalanx.Files.Expressions;
using Phalanx.Numerics;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// One follower's law from a scenario's expressions. Its memory advances by Euler's rule, one control period at each call.
/// </summary>
/// <param name="setup">The follower.</param>
/// <param name="commands">The law.</param>
/// <param name="starts">The first value of each name of the memory.</param>
/// <param name="rates">Their rates, which may also use the command.</param>
internal sealed class TypedLaw(AgentSetup setup, Kernel commands, Kernel starts, Kernel rates) : IControlLaw
{
    private readonly Evaluator _commands = commands.For(setup.Id), _starts = starts.For(setup.Id), _rates = rates.For(setup.Id);

    /// <summary>The state, χ and the memory, as the kernels number them.</summary>
    private readonly double[] _variables = new double[(2 * setup.States) + rates.Results.Count];
    private readonly double[] _change = new double[rates.Results.Count];
    private double? _lastTime;

    public void Act(in LawView view, Span<double> command)
    {
        int n = view.State.Length;
        Span<double> memory = _variables.AsSpan(2 * n);

        // The last period's rates are worked out only now, when it is known what became of its command.
        if (_lastTime is { } last && !memory.IsEmpty)
        {
            _rates.Evaluate(last, _variables, view.LastCommand, _change);
            Dense.AddScaled(memory, setup.Period, _change);
        }

        Dense.Copy(_variables.AsSpan(0, n), view.State);
        Dense.Copy(_variables.AsSpan(n, n), view.Chi);
        if (_lastTime is null)
        {
            _starts.Evaluate(view.Time, _variables, [], _change);
            _change.CopyTo(memory);
        }

        _lastTime = view.Time;
        _commands.Evaluate(view.Time, _variables, [], command);
    }
}
