using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Control;

/// <summary>Keeps a follower's own message up to date.</summary>
internal sealed class Transmitter(AgentSetup setup, Adversary adversary)
{
    private readonly double _coupling = setup.Coupling;
    private readonly double[] _g = new double[setup.States * setup.Inputs];
    private readonly double[] _d = new double[setup.States * setup.Disturbances];
    private readonly double[] _offset = new double[setup.States];
    private readonly int[] _measured = setup.MeasuredStates;

    /// <summary>The rate at which the estimator moved the state in the last step without taking that for motion.</summary>
    private readonly double[] _revision = new double[setup.States];

    public AgentMessage Message { get; } = new(setup.States, setup.Inputs) { Sender = setup.Id };

    /// <summary>The last good d.</summary>
    public ReadOnlySpan<double> DisturbanceMatrix => _d;

    /// <summary>Writes what follows from a measurement, given the state to tell of, and its drift unless that is the measured one.</summary>
    public void Describe(
        OwnMotion own, ReadOnlySpan<double> state, ReadOnlySpan<double> estimatedDrift, ReadOnlySpan<double> inputGain, in Measurement measurement)
    {
        ReadOnlySpan<double> offset = measurement.Offset, d = measurement.DisturbanceMatrix;
        Span<double> input = Message.Input, drift = Message.Drift, y = Message.State;
        own.Push(inputGain, input);
        double perTime = own.HasRate ? 1 / own.Period : 0;
        for (int j = 0; j < y.Length; j++)
        {
            double place = offset.IsEmpty ? 0 : offset[j];
            drift[j] = (estimatedDrift.IsEmpty ? own.Rate[j] - input[j] : estimatedDrift[j]) - ((place - _offset[j]) * perTime);
            _revision[j] = own.HasRate ? ((state[j] - place - y[j]) * perTime) - drift[j] - input[j] : 0;
            y[j] = state[j] - place;
            _offset[j] = place;
        }

        if (Message.Step < 0 || !own.InputMatrix.SequenceEqual(_g) || !d.SequenceEqual(_d))
        {
            own.InputMatrix.CopyTo(_g, 0);
            d.CopyTo(_d);
            adversary.Exposure(_g, d, Message.Exposure);
        }

        Message.Step = own.Step;
        Message.HasRates = own.HasRate;
    }

    /// <summary>
    /// Writes the message that is sent. Listeners that get news of the leader from it need no smooth drift, but they test it, so its rates
    /// then account for every change of its state.
    /// </summary>
    public void Send(AgentMessage sent)
    {
        sent.CopyFrom(Message);
        foreach (int j in Message.NewsStep < 0 ? [] : _measured)
        {
            sent.Drift[j] += _revision[j];
        }
    }

    /// <summary>Writes what follows from a command: its holding input, as it acts through G = κg, and its effort.</summary>
    public void Describe(ReadOnlySpan<double> coupledInputMatrix, ReadOnlySpan<double> holdingInput, ReadOnlySpan<double> effort)
    {
        Message.Correction.Clear();
        Dense.AddProduct(Message.Correction, 1 / _coupling, coupledInputMatrix, holdingInput);
        effort.CopyTo(Message.Effort);
    }
}
