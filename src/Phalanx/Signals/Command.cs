using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Signals;

/// <summary>The result of the limiter, and then of the safety stage.</summary>
internal sealed class Command(int states, int inputs)
{
    /// <summary>Finite, and strictly inside the limits.</summary>
    public double[] Input { get; } = new double[inputs];

    /// <summary>The input about which the feedback acted.</summary>
    public double[] Center { get; } = new double[inputs];

    /// <summary>The saturation utility of each input, measured from the centre.</summary>
    public double[] Effort { get; } = new double[inputs];

    /// <summary>The holding input within it, as it acts on the state.</summary>
    public Vec HoldingPush { get; } = new(states);

    public void CopyFrom(Command other)
    {
        for (int l = 0; l < inputs; l++)
        {
            (Input[l], Center[l], Effort[l]) = (other.Input[l], other.Center[l], other.Effort[l]);
        }

        HoldingPush.Set(other.HoldingPush);
    }

    /// <summary>Works the effort out from the input.</summary>
    public void Price(InputRange[] ranges)
    {
        for (int l = 0; l < inputs; l++)
        {
            double from = ranges[l].Admit(Center[l]), move = Input[l] - from;
            Effort[l] = Saturation.EffortOfCommand(move, ranges[l].Room(from, -move));
        }
    }
}
