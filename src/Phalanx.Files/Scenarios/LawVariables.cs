using Phalanx.Control;
using Phalanx.Files.Expressions;
using Phalanx.Numerics;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// What one follower's typed law or trigger sees, as the kernels number it: the state, χ, the memory, and the state and time of the last
/// message. The memory advances by Euler's rule.
/// </summary>
/// <param name="setup">The follower.</param>
/// <param name="starts">The first value of each name of the memory.</param>
/// <param name="rates">Their rates, which may also use the command.</param>
internal sealed class LawVariables(AgentSetup setup, Kernel starts, Kernel rates)
{
    private readonly Evaluator _starts = starts.For(setup.Id), _rates = rates.For(setup.Id);
    private readonly double[] _change = new double[rates.Results.Count];
    private readonly int _n = setup.States;

    public double[] All { get; } = new double[(3 * setup.States) + rates.Results.Count + 1];

    /// <summary>The time of the last view; null before the first.</summary>
    public double? Time { get; private set; }

    private Span<double> Memory => All.AsSpan(2 * _n, _change.Length);

    public void Take(in LawView view)
    {
        Time = view.Time;
        Dense.Copy(All.AsSpan(0, _n), view.State);
        TakeTeam(view);
    }

    /// <summary>Takes only χ and the last message.</summary>
    public void TakeTeam(in LawView view)
    {
        Dense.Copy(All.AsSpan(_n, _n), view.Chi);
        view.Sent.CopyTo(All.AsSpan((2 * _n) + _change.Length));
        All[^1] = view.SentTime;
    }

    public void Start()
    {
        _starts.Evaluate(Time!.Value, All, [], _change);
        _change.CopyTo(Memory);
    }

    /// <summary>A period's rates are worked out only after it, when it is known what became of its command.</summary>
    public void Advance(ReadOnlySpan<double> command)
    {
        if (_change.Length > 0)
        {
            _rates.Evaluate(Time!.Value, All, command, _change);
            Dense.AddScaled(Memory, setup.Period, _change);
        }
    }
}
