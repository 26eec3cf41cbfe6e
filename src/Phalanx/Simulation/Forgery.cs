using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>What attacks do to a message.</summary>
internal static class Forgery
{
    /// <summary>Far beyond any run, and far from overflow.</summary>
    private const double LargestShift = 1e15;

    /// <summary>How many numbers it takes to falsify a part.</summary>
    public static int SizeOf(MessagePart part, int states, int inputs) => Math.Max(1, Numbers(new(states, inputs), part).Length);

    public static void Add(AgentMessage message, MessagePart part, ReadOnlySpan<double> signal)
    {
        switch (part)
        {
            case MessagePart.Step:
                message.Step += Shift(signal[0]);
                break;
            case MessagePart.LeaderStep:
                message.LeaderStep += Shift(signal[0]);
                break;
            case MessagePart.NewsStep:
                message.NewsStep += Shift(signal[0]);
                break;
            case MessagePart.HasRates:
                message.HasRates = Switch(message.HasRates, signal[0]);
                break;
            case MessagePart.NewsConfirmed:
                message.IsNewsConfirmed = Switch(message.IsNewsConfirmed, signal[0]);
                break;
            default:
                Dense.AddScaled(Numbers(message, part), 1, signal);
                break;
        }
    }

    /// <summary>Makes a message pass for one that is so many steps newer.</summary>
    public static void Postdate(AgentMessage message, long steps)
    {
        message.Step += message.Step < 0 ? 0 : steps;
        message.LeaderStep += message.LeaderStep < 0 ? 0 : steps;
        message.NewsStep += message.NewsStep < 0 ? 0 : steps;
    }

    private static long Shift(double signal) => (long)Math.Round(Math.Clamp(signal, -LargestShift, LargestShift));

    private static bool Switch(bool flag, double signal) => signal > 0 || (flag && !(signal < 0));

    private static Span<double> Numbers(AgentMessage message, MessagePart part) => part switch
    {
        MessagePart.State => message.State,
        MessagePart.Input => message.Input,
        MessagePart.Drift => message.Drift,
        MessagePart.Correction => message.Correction,
        MessagePart.LeaderState => message.LeaderState,
        MessagePart.LeaderRate => message.LeaderRate,
        MessagePart.Exposure => message.Exposure,
        MessagePart.Effort => message.Effort,
        MessagePart.Depth => message.Depth,
        _ => [],
    };
}
