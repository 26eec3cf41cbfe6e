using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>Writes a follower's own message, in the periods in which it sends.</summary>
internal sealed class Transmitter(AgentSetup setup, Func<AgentSetup, ITrigger>? newTrigger = null)
{
    private readonly AgentMessage _message = new(setup.States, setup.Inputs);
    private readonly int[] _measured = setup.MeasuredStates;
    private readonly int _id = setup.Id;
    private readonly bool _leads = setup.Leads;
    private readonly ITrigger? _trigger = newTrigger?.Invoke(setup);
    private readonly double[] _lastCommand = newTrigger is null ? [] : new double[setup.Inputs];

    public bool IsSending { get; private set; }

    /// <summary>The message for a belief and the command before it. It is the same object each time.</summary>
    public AgentMessage Compose(Belief belief, Command last, Forwarded forwarded, TeamError team)
    {
        AgentMessage message = _message;
        bool isFirst = message.Step < 0 || belief.Measured.Step < message.Step;
        if (isFirst)
        {
            Remember(belief, team);
        }

        // A trigger may have a memory, so it is shown the first period too.
        IsSending = _trigger is null || (belief.Measured.IsCurrent && (_trigger.Fires(team.View(belief, _lastCommand)) || isFirst));
        if (!IsSending)
        {
            return message;
        }

        Remember(belief, team);
        message.Sender = _id;
        message.Step = belief.Measured.Step;
        message.HasRates = belief.Relative.HasRates;
        Dense.Copy(message.State, belief.Relative.State);
        Dense.Copy(message.Input, belief.Relative.Input);
        Dense.Copy(message.Drift, belief.Relative.Drift);
        Dense.Copy(message.Exposure, belief.Exposure);
        Dense.Copy(message.Correction, last.HoldingPush);
        Dense.Copy(message.Effort, last.Effort);
        message.LeaderStep = _leads ? message.Step : forwarded.LeaderStep;
        message.NewsStep = forwarded.SampleStep;
        message.IsNewsConfirmed = forwarded.IsConfirmed;
        Dense.Copy(message.LeaderState, forwarded.LeaderState);
        Dense.Copy(message.LeaderRate, forwarded.LeaderRate);
        Dense.Copy(message.Depth, forwarded.Depth);
        if (_leads)
        {
            message.Depth.Clear();
            message.Exposure.Clear();
        }

        // Listeners that get a leader sample need no smooth drift, but they test it. So the rates then account for every change of state.
        foreach (int j in forwarded.SampleStep >= 0 ? _measured : [])
        {
            message.Drift[j] += belief.Relative.Revision[j];
        }

        return message;
    }

    private static void Remember(Belief belief, TeamError team)
    {
        belief.State.Span[..team.Sent.Length].CopyTo(team.Sent);
        team.SentTime = belief.Measured.Time;
    }
}
