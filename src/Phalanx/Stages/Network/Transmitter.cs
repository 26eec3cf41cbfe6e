using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>Keeps a follower's own message up to date.</summary>
internal sealed class Transmitter(AgentSetup setup, Adversary adversary)
{
    private readonly Vec _g = new(setup.States * setup.Inputs);
    private readonly Vec _d = new(setup.States * setup.Disturbances);
    private readonly Vec _offset = new(setup.States);
    private readonly Vec _lastOffset = new(setup.States);
    private readonly Vec _push = new(setup.States);
    private readonly int[] _measured = setup.MeasuredStates;

    /// <summary>The rate at which the estimator moved the state in the last step without taking that for motion.</summary>
    private readonly Vec _revision = new(setup.States);

    public AgentMessage Message { get; } = new(setup.States, setup.Inputs) { Sender = setup.Id };

    /// <summary>The last good d.</summary>
    public ReadOnlySpan<double> DisturbanceMatrix => _d;

    /// <summary>
    /// Writes what follows from a measurement, given the state to tell of, and its drift unless that is the measured one.
    /// </summary>
    public void Describe(OwnMotion own, Vec state, Vec? estimatedDrift, double[] inputGain, in Measurement measurement)
    {
        AgentMessage message = Message;
        bool hasOffset = !measurement.Offset.IsEmpty;
        if (hasOffset)
        {
            _offset.Set(measurement.Offset);
        }

        double perTime = own.HasRate ? 1 / own.Period : 0;
        own.Push(_push, inputGain);
        for (int j = 0; j < state.Length; j++)
        {
            double place = hasOffset ? _offset[j] : 0, y = state[j] - place, input = own.HasRate ? _push[j] : 0;
            double drift = (estimatedDrift is { } given ? given[j] : own.Rate[j] - input) - ((place - _lastOffset[j]) * perTime);
            _revision[j] = own.HasRate ? ((y - message.State[j]) * perTime) - drift - input : 0;
            _lastOffset[j] = place;
            message.State[j] = y;
            message.Input[j] = input;
            message.Drift[j] = drift;
        }

        if (message.Step < 0 || !own.InputMatrix.Span.SequenceEqual(_g) || !measurement.DisturbanceMatrix.SequenceEqual(_d))
        {
            _g.Set(own.InputMatrix);
            _d.Set(measurement.DisturbanceMatrix);
            adversary.Exposure(own.G, _d, message.Exposure);
        }

        message.Step = own.Step;
        message.HasRates = own.HasRate;
    }

    /// <summary>
    /// Writes the message that is sent. Listeners that get news of the leader from it need no smooth drift, but they test it, so its rates
    /// then account for every change of its state.
    /// </summary>
    public void Send(AgentMessage sent)
    {
        sent.CopyFrom(Message);
        foreach (int j in sent.NewsStep >= 0 ? _measured : [])
        {
            sent.Drift[j] += _revision[j];
        }
    }

    /// <summary>Writes what follows from a command: its holding input, as it acts on the state, and its effort.</summary>
    public void Describe(OwnMotion own, double[] inputGain, ReadOnlySpan<double> holdingInput, ReadOnlySpan<double> effort)
    {
        own.G.Multiply(_push, inputGain, holdingInput);
        Dense.Copy(Message.Correction, _push);
        Dense.Copy(Message.Effort, effort);
    }
}
