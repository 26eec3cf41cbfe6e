using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>Turns a follower's successive measurements and commands into its own part of the view, and into its message.</summary>
internal sealed class Odometer(AgentSetup setup, LocalView view, Adversary adversary)
{
    private readonly int _states = setup.States;
    private readonly double[] _g = new double[setup.States * setup.Inputs];
    private readonly double[] _d = new double[setup.States * setup.Disturbances];

    public AgentMessage Message { get; } = new(setup.States, setup.Inputs) { Sender = setup.Id };

    /// <summary>The last good g.</summary>
    public ReadOnlySpan<double> InputMatrix => _g;

    /// <summary>The last good d.</summary>
    public ReadOnlySpan<double> DisturbanceMatrix => _d;

    /// <summary>Takes in a measurement; false, with the message left as it was, if it is not finite.</summary>
    public bool Read(in Measurement measurement)
    {
        ReadOnlySpan<double> state = measurement.State, offset = measurement.Offset;
        ReadOnlySpan<double> g = measurement.InputMatrix, d = measurement.DisturbanceMatrix;
        if (state.Length != _states || g.Length != _g.Length || d.Length != _d.Length || (!offset.IsEmpty && offset.Length != _states))
        {
            throw new ArgumentException(
                $"A measurement needs {_states} states, an offset of as many or none, {_g.Length} entries of g and {_d.Length} of d.",
                nameof(measurement));
        }

        ReadOnlySpan<double> applied = measurement.AppliedInput;
        if (!applied.IsEmpty && applied.Length != view.LastCommand.Length)
        {
            throw new ArgumentException($"An applied input needs {view.LastCommand.Length} numbers.", nameof(measurement));
        }

        if (!(Dense.IsFinite(applied) && Dense.IsFinite(state) && Dense.IsFinite(offset) && Dense.IsFinite(g) && Dense.IsFinite(d)))
        {
            return view.HasStateRate = false;
        }

        applied.CopyTo(view.LastCommand);
        bool isFirst = Message.Step < 0, hasRates = !isFirst && measurement.Step == Message.Step + 1;
        double perTime = hasRates ? 1 / setup.Period : 0;
        Span<double> input = Message.Input, drift = Message.Drift, y = Message.State;
        input.Clear();
        if (hasRates)
        {
            Dense.AddProduct(input, 0.5, _g, view.LastCommand);
            Dense.AddProduct(input, 0.5, g, view.LastCommand);
        }

        for (int j = 0; j < state.Length; j++)
        {
            double relative = offset.IsEmpty ? state[j] : state[j] - offset[j];
            view.MidState[j] = (view.State[j] + state[j]) / 2;
            view.StateRate[j] = (state[j] - view.State[j]) * perTime;
            view.StateDrift[j] = view.StateRate[j] - input[j];
            view.State[j] = state[j];
            drift[j] = ((relative - y[j]) * perTime) - input[j];
            y[j] = relative;
        }

        if (isFirst || !g.SequenceEqual(_g) || !d.SequenceEqual(_d))
        {
            g.CopyTo(_g);
            d.CopyTo(_d);
            Dense.SetScaled(view.G, view.Coupling, g);
            adversary.Exposure(g, d, Message.Exposure);
        }

        Message.Step = measurement.Step;
        Message.HasRates = view.HasStateRate = hasRates;
        return true;
    }
}
