using Phalanx.Control;
using Phalanx.Files.Expressions;

namespace Phalanx.Files.Scenarios;

/// <summary>One follower's law from a scenario's expressions.</summary>
internal sealed class TypedLaw(AgentSetup setup, Kernel commands, Kernel starts, Kernel rates) : IControlLaw
{
    private readonly Evaluator _commands = commands.For(setup.Id);
    private readonly LawVariables _variables = new(setup, starts, rates);

    public void Act(in LawView view, Span<double> command)
    {
        if (_variables.Time is null)
        {
            _variables.Take(view);
            _variables.Start();
        }
        else
        {
            _variables.Advance(view.LastCommand);
            _variables.Take(view);
        }

        _commands.Evaluate(view.Time, _variables.All, [], command);
    }
}
