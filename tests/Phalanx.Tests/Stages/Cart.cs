using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Tests.Stages;

/// <summary>Plain values for a stage under test: a cart, ẋ = v and v̇ = u, with Q = I and R = 1.</summary>
internal static class Cart
{
    public const double Period = 0.01;

    public static readonly double[] G = [0, 1];

    public static AgentSetup Setup { get; } = new()
    {
        States = 2,
        InputLimit = [10],
        Period = Period,
        Positions = [0],
        NominalDrift = (_, x, f) => (f[0], f[1]) = (x[1], 0),
    };

    /// <summary>The design about rest, over the unit square, with a given gain.</summary>
    public static Design Design(ModelUse use = ModelUse.State, params double[] gain)
    {
        CostOptions cost = new() { Q = 1, R = 1, Kappa1 = 0, Kappa2 = 0, Gamma = double.PositiveInfinity };
        LocalGame game = new(cost, new CriticOptions().CreateBasis(2, anchored: true), Setup.Ranges, disturbances: 0);
        Design design = new(Setup, game, game.NewGrowingPolicy(), use);
        gain.CopyTo(design.Policy.Gain, 0);
        Trim rest = new(2, 1);
        rest.InputMatrix.Set(G);
        design.Region.Include([1, 1]);
        design.Local.MoveTo(rest, design.Region, new double[4], new bool[2]);
        design.Rescale();
        return design;
    }

    /// <summary>Writes into a belief that the cart is at a state, after an input and under a push that it is not told of.</summary>
    public static Belief At(this Belief belief, long step, double x, double v, double input = 0, double push = 0)
    {
        belief.Step = step;
        belief.Measured.TakeInput(G, [input], [input]);
        belief.Measured.TakeState(step, [x, v], belief.Measured.IsFollowedBy(step));
        belief.Relative.HasRates = belief.Measured.HasRate;
        G.CopyTo(belief.G, 0);
        foreach (Vec state in new[] { belief.State, belief.Relative.State, belief.Filtered.State, belief.Filtered.MidState })
        {
            state.Set([x, v]);
        }

        belief.Filtered.ModelDrift.Set([v, 0]);
        belief.Filtered.Drift.Set([v, push]);
        belief.Relative.Drift.Set([v, push]);
        belief.Residual.Change.Set([0, push - belief.Residual.Value[1]]);
        belief.Residual.Value.Set([0, push]);
        return belief;
    }

    public static TeamError Error(double x, double v)
    {
        TeamError team = new(2, coupling: 1) { IsValid = true, HasRate = true, HearsOfLeader = true };
        team.Chi.Set([x, v]);
        team.FromSlot.Set([x, v]);
        return team;
    }

    public static Reference Reference(double x, double v, double center = 0) => new(Vector(x, v), [center], new(2, 1));

    public static Vec Vector(params double[] values)
    {
        Vec vector = new(values.Length);
        vector.Set(values);
        return vector;
    }
}
