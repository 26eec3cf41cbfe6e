using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Laws;

/// <summary>Runs a user's law. Whatever goes wrong in it becomes the fault of this one follower, after which the law is silent.</summary>
internal sealed class CustomLaw : ControlLaw
{
    private readonly IControlLaw? _law;
    private readonly double[] _command;
    private readonly double[] _lastCommand;

    public CustomLaw(AgentSetup setup, Func<AgentSetup, IControlLaw> factory)
        : base(setup.Inputs)
    {
        _command = new double[setup.Inputs];
        _lastCommand = new double[setup.Inputs];
        try
        {
            _law = factory(setup) ?? throw new SettingException("controller.law", "must give a law for every follower");
        }
        catch (Exception e) when (e is not SettingException && IsOfLaw(e))
        {
            Fail(e);
        }
    }

    /// <summary>The feedback is the law's command with the opposite sign.</summary>
    public override Vec Act(in Reference reference, TeamError team, Belief belief, Design design)
    {
        LawView view = team.View(belief, _lastCommand) with { Chi = reference.Error };
        Dense.Clear(_command);
        try
        {
            if (Fault is null)
            {
                _law!.Act(view, _command);
            }
        }
        catch (Exception e) when (IsOfLaw(e))
        {
            Fail(e);
        }

        for (int l = 0; l < _command.Length && Fault is null; l++)
        {
            if (!double.IsFinite(_command[l]))
            {
                Fault = FormattableString.Invariant($"its control law gave {_command[l]} for input {l + 1}");
            }
        }

        for (int l = 0; l < _command.Length; l++)
        {
            Feedback[l] = Fault is null ? -_command[l] : 0;
        }

        return Feedback;
    }

    /// <summary>Its gain is not known, and zeros would say that it has none.</summary>
    public override ControllerReport Complete(ControllerReport report) =>
        report with { Gain = [.. report.Gain.Select(row => row.Select(_ => double.NaN).ToArray())] };

    private static bool IsOfLaw(Exception e) => e is not (OperationCanceledException or OutOfMemoryException);

    private void Fail(Exception e)
    {
        Fault = $"its control law threw {e.GetType().Name}: {e.Message.TrimEnd('.')}";
        Thrown = e;
    }
}
