using Phalanx.Games;

namespace Phalanx.Stages.Limits;

/// <summary>
/// Holds a command in its range: u = c - room·tanh(feedback/room), where the room runs from c to the end of the range that the feedback
/// pushes toward. With c = 0 and a range from -ū to ū, that is the paper's policy. Its slope is 1 wherever c lies.
/// </summary>
internal sealed class Limiter(InputRange[] ranges)
{
    public double[] Command { get; } = new double[ranges.Length];

    /// <summary>The saturation utility of each command, measured from c.</summary>
    public double[] Effort { get; } = new double[ranges.Length];

    public void Apply(ReadOnlySpan<double> center, ReadOnlySpan<double> feedback)
    {
        for (int l = 0; l < ranges.Length; l++)
        {
            InputRange range = ranges[l];
            double from = range.Admit(center[l]), push = double.IsNaN(feedback[l]) ? 0 : feedback[l];
            double room = range.Room(from, push), move = Saturation.Command(push / room, room);
            Effort[l] = Saturation.Effort(push / room, move, room);
            Command[l] = range.Inside(push == 0 ? center[l] : from + move);
        }
    }

    /// <summary>u = c - feedback, cut to the range.</summary>
    public void Cut(ReadOnlySpan<double> center, ReadOnlySpan<double> feedback)
    {
        for (int l = 0; l < ranges.Length; l++)
        {
            Command[l] = ranges[l].Inside(center[l] - feedback[l]);
        }

        Reprice(center);
    }

    /// <summary>The feedback that <see cref="Apply"/> needs for the command that <see cref="Cut"/> makes of another.</summary>
    public double FeedbackFor(int input, double center, double cutFeedback)
    {
        double room = ranges[input].Room(ranges[input].Admit(center), cutFeedback);
        return room * Saturation.Argument(cutFeedback / room);
    }

    /// <summary>Works the effort out again, for a command that a later stage has changed.</summary>
    public void Reprice(ReadOnlySpan<double> center)
    {
        for (int l = 0; l < ranges.Length; l++)
        {
            double from = ranges[l].Admit(center[l]), move = Command[l] - from;
            Effort[l] = Saturation.EffortOfCommand(move, ranges[l].Room(from, -move));
        }
    }

    /// <summary>Commands nothing, or as near nothing as each range allows.</summary>
    public void Rest()
    {
        for (int l = 0; l < ranges.Length; l++)
        {
            Command[l] = ranges[l].Inside(0);
            Effort[l] = 0;
        }
    }
}
