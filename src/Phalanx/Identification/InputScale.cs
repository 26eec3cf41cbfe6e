using Phalanx.Games;

namespace Phalanx.Identification;

/// <summary>
/// How large an input is worth using before there is a model. The limit says little, since it may be set far above any use. The
/// measures are the input that costs as much as the error, the one that would cancel the drift, and the one that noise mimics.
/// </summary>
internal sealed class InputScale(LocalGame game, LocalView view, OperatingRegion region)
{
    private readonly Channel[] _channels = new Channel[game.Inputs];
    private long _samples;

    /// <summary>Q(χ) at the first step.</summary>
    public double InitialCost { get; private set; } = double.NaN;

    /// <summary>Q(χ) now.</summary>
    public double Cost { get; private set; }

    public void Update()
    {
        Cost = Math.Max(game.StateCost.At(view.Chi), 0);
        InitialCost = double.IsNaN(InitialCost) ? Cost : InitialCost;
        _samples += view.HasStateRate ? 1 : 0;
        for (int l = 0; l < _channels.Length && view.HasStateRate; l++)
        {
            double along = 0, length = 0;
            for (int i = 0; i < game.States; i++)
            {
                double g = view.G[(i * game.Inputs) + l] / (view.Coupling * region.Extent[i]);
                along += g * view.StateDrift[i] / region.Extent[i];
                length += g * g;
            }

            ref Channel channel = ref _channels[l];
            double drift = double.IsFinite(along / length) ? along / length : 0, change = drift - channel.Last;
            channel.Mean += (drift - channel.Mean) / Math.Min(_samples, 4);
            channel.Noise += _samples > 2 ? ((Math.Pow(change - channel.Change, 2) / 20) - channel.Noise) / (_samples - 2) : 0;
            (channel.Last, channel.Change) = (drift, change);
        }
    }

    /// <summary>The input whose cost equals a given state cost.</summary>
    public double Costing(double cost, int input) => Math.Sqrt(cost / game.R[input]);

    /// <summary>The input that would cancel the drift.</summary>
    public double Holding(int input) => Math.Abs(_channels[input].Mean);

    /// <summary>The input that moves the state in one step as far as the noise on it.</summary>
    public double Noise(int input) => Math.Sqrt(_channels[input].Noise);

    private record struct Channel(double Mean, double Last, double Change, double Noise);
}
