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

    /// <summary>Writes what follows from a command: its holding input, as it acts through G = κg, and its effort.</summary>
    public void Describe(ReadOnlySpan<double> coupledInputMatrix, ReadOnlySpan<double> holdingInput, ReadOnlySpan<double> effort)
    {
        Message.Correction.Clear();
        Dense.AddProduct(Message.Correction, 1 / _coupling, coupledInputMatrix, holdingInput);
        effort.CopyTo(Message.Effort);
    }
}
