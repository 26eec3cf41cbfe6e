using Phalanx.Control;
using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Games;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [cost]: for the team, and for each follower if theirs differ.</summary>
internal sealed class CostReader
{
    private const string Penalty = "state_cost";

    private readonly MixedTable _table;
    private readonly Binder _binder;
    private readonly Kernel? _penalty;

    public CostReader(Section cost, IReadOnlyDictionary<int, Section> own, Binder binder, ErrorList errors)
    {
        _binder = binder;
        Term? term = binder.Scalar(cost, Penalty, Dependence.State | Dependence.Follower);
        _penalty = term is null ? null : Binder.Compile(cost, Penalty, [term]);
        _table = new(cost, binder, errors, own, isMixed: term?.Dependence.HasFlag(Dependence.Follower) == true);
    }

    /// <summary>The table of the team's cost, which is the first follower's.</summary>
    public Section Section => _table.First;

    public CostOptions Read() => Read(Section, id: 1);

    /// <summary>A follower's own cost, once the library has judged it; null if it has the team's.</summary>
    public CostOptions? Own(int id, AgentSetup setup) => _table.Own(id, section =>
    {
        CostOptions cost = Read(section, id);
        if (OptionTrial.Objection(setup, new() { Kind = ControllerKind.None, Cost = cost }, saved: null) is { } objection)
        {
            section.Fail(objection.Key.Split('.')[^1], objection.Problem);
        }

        return cost;
    });

    private CostOptions Read(Section section, int id) =>
        OptionKeys.Read<CostOptions>(ScenarioFormat.Cost, key => section[key.Name]) with { StateCost = PenaltyOf(section, id) };

    private StatePenalty? PenaltyOf(Section section, int id)
    {
        if (_penalty is null || section[Penalty] is null)
        {
            return null;
        }

        // Without terms of time the evaluator writes nothing of its own, so threads can share it.
        Evaluator evaluator = _penalty.For(id);
        if (evaluator.ValueAt(0, new double[_binder.States.Count]) is not (> -1e-12 and < 1e-12) and var atZero)
        {
            section.Fail(Penalty, $"is {Wording.Number(atZero)} where chi is 0. It must be 0 there, or the cost has no finite minimum.");
        }

        return chi => evaluator.ValueAt(0, chi);
    }
}
