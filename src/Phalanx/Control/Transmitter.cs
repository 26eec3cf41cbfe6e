using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Control;

/// <summary>Keeps a follower's own message up to date.</summary>
internal sealed class Transmitter(AgentSetup setup, Adversary adversary)
{
    private readonly Vec _g = new(setup.States * setup.Inputs);
    private readonly Vec _d = new(setup.States * setup.Disturbances);
    private readonly Vec _offset = new(setup.States);
    private readonly Vec _lastOffset = new(setup.States);
    private readonly Vec _isMeasured = Vec.Mask(setup.States, setup.MeasuredStates);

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
        for (int q = 0; q < state.Quads.Length; q++)
        {
            Quad place = hasOffset ? _offset.Quads[q] : Quad.Zero, y = state.Quads[q] - place;
            Quad input = own.HasRate ? own.Push(q, inputGain) : Quad.Zero;
            Quad drift = (estimatedDrift is { } given ? given.Quads[q] : own.Rate.Quads[q] - input)
                - ((place - _lastOffset.Quads[q]) * perTime);
            _revision.Quads[q] = own.HasRate ? ((y - message.StateAt(q)) * perTime) - drift - input : Quad.Zero;
            _lastOffset.Quads[q] = place;
            message.StateAt(q) = y;
            message.InputAt(q) = input;
            message.DriftAt(q) = drift;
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
        for (int q = 0; q < _revision.Quads.Length && sent.NewsStep >= 0; q++)
        {
            sent.DriftAt(q) += _revision.Quads[q] & _isMeasured.Quads[q];
        }
    }

    /// <summary>Writes what follows from a command: its holding input, as it acts on the state, and its effort.</summary>
    public void Describe(OwnMotion own, double[] inputGain, ReadOnlySpan<double> holdingInput, ReadOnlySpan<double> effort)
    {
        for (int q = 0; q < _revision.Quads.Length; q++)
        {
            Message.CorrectionAt(q) = own.G.Times(q, inputGain, holdingInput);
        }

        Dense.Copy(Message.Effort, effort);
    }
}
