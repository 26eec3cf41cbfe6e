using Phalanx.Control;
using Phalanx.Files.Expressions;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// One follower's trigger from a scenario's expression. It keeps the memory for itself, since there may be no typed law. A period's χ, and
/// whether it sent, reach it only in the next; with those filled in, its memory is the law's.
/// </summary>
internal sealed class TypedTrigger(AgentSetup setup, Kernel trigger, Kernel starts, Kernel rates) : ITrigger
{
    private readonly Evaluator _trigger = trigger.For(setup.Id);
    private readonly LawVariables _variables = new(setup, starts, rates);
    private bool _hasStarted;

    public bool Fires(in LawView view)
    {
        if (_variables.Time is not null)
        {
            _variables.TakeTeam(view);
            if (!_hasStarted)
            {
                _variables.Start();
                _hasStarted = true;
            }

            _variables.Advance(view.LastCommand);
        }

        _variables.Take(view);
        return _trigger.ValueAt(view.Time, _variables.All) > 0;
    }
}
