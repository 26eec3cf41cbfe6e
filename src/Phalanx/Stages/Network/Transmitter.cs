using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>Writes a follower's own message.</summary>
internal sealed class Transmitter(AgentSetup setup)
{
    private readonly AgentMessage _message = new(setup.States, setup.Inputs);
    private readonly int[] _measured = setup.MeasuredStates;
    private readonly int _id = setup.Id;

    /// <summary>The message for a belief and the command before it. It is the same object each time.</summary>
    public AgentMessage Compose(Belief belief, Command last, Forwarded forwarded)
    {
        AgentMessage message = _message;
        message.Sender = _id;
        message.Step = belief.Measured.Step;
        message.HasRates = belief.Relative.HasRates;
        Dense.Copy(message.State, belief.Relative.State);
        Dense.Copy(message.Input, belief.Relative.Input);
        Dense.Copy(message.Drift, belief.Relative.Drift);
        Dense.Copy(message.Exposure, belief.Exposure);
        Dense.Copy(message.Correction, last.HoldingPush);
        Dense.Copy(message.Effort, last.Effort);
        message.LeaderStep = forwarded.LeaderStep;
        message.NewsStep = forwarded.SampleStep;
        message.IsNewsConfirmed = forwarded.IsConfirmed;
        Dense.Copy(message.LeaderState, forwarded.LeaderState);
        Dense.Copy(message.LeaderRate, forwarded.LeaderRate);
        Dense.Copy(message.Depth, forwarded.Depth);

        // Listeners that get a leader sample need no smooth drift, but they test it. So the rates then account for every change of state.
        foreach (int j in forwarded.SampleStep >= 0 ? _measured : [])
        {
            message.Drift[j] += belief.Relative.Revision[j];
        }

        return message;
    }
}
