using Phalanx.Control;

namespace Phalanx.Files;

/// <summary>Judges what a file holds by building a controller from it, so that no rule is written twice.</summary>
internal static class OptionTrial
{
    /// <summary>A setup of the right sizes, with which to ask the library what it makes of some options.</summary>
    public static AgentSetup Setup(int states, int inputs, double period = 1) =>
        new() { States = states, InputLimit = [.. Enumerable.Repeat(1.0, inputs)], Period = period };

    /// <summary>Why the library would refuse to build this controller; or null.</summary>
    public static SettingException? Objection(AgentSetup setup, ControllerOptions options, SavedController? saved)
    {
        try
        {
            _ = saved is null ? new AgentController(setup, options) : AgentController.Frozen(setup, saved, options);
            return null;
        }
        catch (SettingException objection)
        {
            return objection;
        }
    }
}
