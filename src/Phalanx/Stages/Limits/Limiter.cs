using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Limits;

/// <summary>
/// Holds a command in its range: u = c - room·tanh(feedback/room), where the room runs from c to the end of the range that the feedback
/// pushes toward. With c = 0 and a range from -ū to ū, that is the paper's policy. Its slope is 1 wherever c lies.
/// </summary>
internal class Limiter(AgentSetup setup)
{
    public Command Command { get; } = new(setup.States, setup.Inputs);

    protected InputRange[] Ranges { get; } = setup.Ranges;

    public static Limiter For(AgentSetup setup, ControllerOptions options) => options.Law is null ? new Limiter(setup) : new Clipper(setup);

    public Command Apply(in Reference reference, Vec feedback)
    {
        Dense.Copy(Command.Center, reference.Center);
        Command.HoldingPush.Set(reference.Holding.Push);
        Limit(feedback);
        return Command;
    }

    /// <summary>Commands nothing, or as near nothing as each range allows.</summary>
    public Command Rest()
    {
        for (int l = 0; l < Ranges.Length; l++)
        {
            Command.Input[l] = Ranges[l].Inside(0);
            Command.Effort[l] = 0;
        }

        return Command;
    }

    /// <summary>Writes the input and its effort.</summary>
    protected virtual void Limit(Vec feedback)
    {
        for (int l = 0; l < Ranges.Length; l++)
        {
            InputRange range = Ranges[l];
            double from = range.Admit(Command.Center[l]), push = double.IsNaN(feedback[l]) ? 0 : feedback[l];
            double room = range.Room(from, push), move = Saturation.Command(push / room, room);
            Command.Effort[l] = Saturation.Effort(push / room, move, room);
            Command.Input[l] = range.Inside(push == 0 ? Command.Center[l] : from + move);
        }
    }
}
