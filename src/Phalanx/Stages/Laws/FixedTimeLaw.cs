using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Laws;

/// <summary>
/// A classical protocol for ṗ = v, v̇ = gu + …, homogeneous of negative degree near the origin and positive degree far from it:
/// u = -K·½(sig(χ)^a + sig(χ)^b). Positions take the powers α and β, and velocities 2α/(1 + α) and 2β/(1 + β). Unless K is
/// given, it is the Riccati gain of the bare double integrator.
/// </summary>
internal sealed class FixedTimeLaw : ControlLaw
{
    private readonly CostOptions _cost;

    /// <summary>The given gain, or the one that follows from the first g.</summary>
    private readonly Policy _policy;
    private readonly double[] _shaped;
    private readonly bool[] _isVelocity;
    private bool _isReady;

    public FixedTimeLaw(Design design, CostOptions cost)
        : base(design.Game.Inputs)
    {
        LocalGame game = design.Game;
        SettingException.Require(
            game.States == 2 * game.Inputs, "controller.kind", "is fixed-time, which needs a position and a velocity for each input");
        _cost = cost;
        _policy = game.NewPolicy();
        _policy.CopyFrom(design.Policy);
        _shaped = new double[game.States];
        _isVelocity = new bool[game.States];
    }

    public static double Power(double positionPower, bool isVelocity) =>
        isVelocity ? 2 * positionPower / (1 + positionPower) : positionPower;

    public override Vec Act(in Reference reference, TeamError team, Belief belief, Design design)
    {
        if (!_isReady)
        {
            Prepare(belief.G, design.Game);
            _isReady = true;
        }

        for (int j = 0; j < _shaped.Length; j++)
        {
            double error = reference.Error[j], low = Power(_cost.Alpha, _isVelocity[j]), high = Power(_cost.Beta, _isVelocity[j]);
            _shaped[j] = Math.CopySign(Math.Pow(Math.Abs(error), low) + Math.Pow(Math.Abs(error), high), error) / 2;
        }

        design.Game.Feedback(_policy, _shaped, belief.G, Feedback);
        return Feedback;
    }

    public override Policy PolicyOn(Design design) => _policy;

    /// <summary>The states that g moves are the velocities; they belong to the other states in order.</summary>
    private void Prepare(double[] g, LocalGame game)
    {
        int n = game.States, m = game.Inputs;
        int[] velocities = [.. Enumerable.Range(0, n).Where(j => Dense.MaxAbs(g.AsSpan(j * m, m)) > 0)];
        if (velocities.Length != m)
        {
            Fault = "fixed-time needs a second-order plant, whose input matrix moves the velocities and nothing else";
            return;
        }

        double[][] a = Dense.ToRows(new double[n * n], n);
        foreach ((int position, int velocity) in Enumerable.Range(0, n).Except(velocities).Zip(velocities))
        {
            (a[position][velocity], _isVelocity[velocity]) = (1, true);
        }

        if (Dense.MaxAbs(_policy.Gain) > 0)
        {
            return;
        }

        double[] q = new double[n * n];
        game.StateCost.QuadraticPart([.. Enumerable.Repeat(1.0, n)], q);
        try
        {
            double[][] p = ContinuousRiccati.Solve(a, Dense.ToRows(g, n), Weight.Full(Dense.ToRows(q, n)), Weight.Diagonal(game.R));
            game.QuadraticGain(Dense.Flatten(p), g, _policy.Gain);
        }
        catch (ArithmeticException)
        {
            Fault = "fixed-time found no gain for this cost and input matrix; give controller.gain";
        }
    }
}
