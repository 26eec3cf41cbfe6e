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
    /// <summary>The most that each command may change in a step, and the last one.</summary>
    private readonly double[]? _mostChange = setup.InputRate?.Select(rate => rate * setup.Period).ToArray();
    private readonly double[] _last = [.. setup.Ranges.Select(range => range.Inside(0))];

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

    /// <summary>Takes the final command of a step, and goes as far toward it as the limits on the rates allow.</summary>
    public Command Slew(Command command)
    {
        if (_mostChange is null)
        {
            return command;
        }

        for (int l = 0; l < _last.Length; l++)
        {
            command.Input[l] = _last[l] = Math.Clamp(command.Input[l], _last[l] - _mostChange[l], _last[l] + _mostChange[l]);
        }

        command.Price(Ranges);
        return command;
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
