using Phalanx.Games;
using Phalanx.Models;

namespace Phalanx.Learning;

/// <summary>
/// Prices more data, once the model is trusted. A policy that is off by a share loses about its square, and how far the last data moved it
/// is what the next may do. So each input is probed for that share of the cost, on the first way to the slot.
/// </summary>
internal sealed class Exploration(LocalGame game, LocalModel model, Guard guard)
{
    /// <summary>No data are worth more than this share of the cost, and a smaller share than the second is not worth a probe.</summary>
    private const double MostShare = 0.05, LeastShare = 0.005;

    /// <summary>
    /// A follower that has not arrived in so many of its loop's time constants is held up by something that no data mend.
    /// </summary>
    private const double MostTimeConstants = 20;

    private readonly Policy _previous = game.NewPolicy();
    private double? _began;
    private bool _isOver;

    /// <summary>For each input, the share of the error's cost that its probe may cost.</summary>
    public double[] Shares { get; } = new double[game.Inputs];

    /// <summary>The slowest time constant of the loop, in steps. Slower tones move the state farther for the same cost.</summary>
    public double TimeConstant { get; private set; }

    /// <summary>Call it after each round.</summary>
    public void Price(Policy policy)
    {
        double growth = guard.GrowthRate(policy);
        _began ??= model.Time;
        _isOver |= (model.Time - _began) * -growth > MostTimeConstants;
        TimeConstant = growth < 0 ? -1 / (growth * model.Period) : TimeConstant;
        game.Distance(_previous, policy, model.Extent, model.G, Shares);
        _previous.CopyFrom(policy);

        // Curved terms that have not been seen near the slot say nothing sure of it, however steady they are.
        bool isGuess = model.Plant.Drift.IsCurved && !model.Plant.Drift.Covers(model.Center, model.Extent, 0.25 / model.Coupling);
        foreach (ref double share in Shares.AsSpan())
        {
            double most = MostShare / Shares.Length;
            share = _isOver ? 0 : isGuess ? most : share > LeastShare ? Math.Min(share, most) : 0;
        }
    }

    /// <summary>Call it when χ is at the slot.</summary>
    public void End()
    {
        _isOver = true;
        Array.Clear(Shares);
    }
}
