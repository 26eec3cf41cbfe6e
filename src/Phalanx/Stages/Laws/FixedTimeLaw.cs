using Phalanx.Games;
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
    private readonly double[] _shaped;
    private readonly bool[] _isVelocity;
    private bool _isReady;

    public FixedTimeLaw(LocalGame game, CostOptions cost)
        : base(game)
    {
        SettingException.Require(
            game.States == 2 * game.Inputs, "controller.kind", "is fixed-time, which needs a position and a velocity for each input");
        _cost = cost;
        _shaped = new double[game.States];
        _isVelocity = new bool[game.States];
    }

    public override void Act(TeamError team, ReadOnlySpan<double> chi, ReadOnlySpan<double> g, Health alarm, Span<double> feedback)
    {
        _isReady = _isReady || Prepare([.. g]);
        for (int j = 0; j < _shaped.Length; j++)
        {
            double size = Math.Abs(chi[j]);
            _shaped[j] = Math.CopySign(Math.Pow(size, Power(_cost.Alpha, j)) + Math.Pow(size, Power(_cost.Beta, j)), chi[j]) / 2;
        }

        Game.Feedback(Policy, _shaped, g, feedback);
    }

    public double Power(double positionPower, int state) => _isVelocity[state] ? 2 * positionPower / (1 + positionPower) : positionPower;

    /// <summary>The states that g moves are the velocities; they belong to the other states in order.</summary>
    private bool Prepare(double[] g)
    {
        int n = Game.States, m = Game.Inputs;
        int[] velocities = [.. Enumerable.Range(0, n).Where(j => Dense.MaxAbs(g.AsSpan(j * m, m)) > 0)];
        if (velocities.Length != m)
        {
            Fault = "fixed-time needs a second-order plant, whose input matrix moves the velocities and nothing else";
            return true;
        }

        double[][] a = Dense.ToRows(new double[n * n], n);
        foreach ((int position, int velocity) in Enumerable.Range(0, n).Except(velocities).Zip(velocities))
        {
            (a[position][velocity], _isVelocity[velocity]) = (1, true);
        }

        if (Dense.MaxAbs(Policy.Gain) > 0)
        {
            return true;
        }

        double[] q = new double[n * n];
        Game.StateCost.QuadraticPart([.. Enumerable.Repeat(1.0, n)], q);
        try
        {
            double[][] p = ContinuousRiccati.Solve(a, Dense.ToRows(g, n), Weight.Full(Dense.ToRows(q, n)), Weight.Diagonal(Game.R));
            Game.QuadraticGain(Dense.Flatten(p), g, Policy.Gain);
        }
        catch (ArithmeticException)
        {
            Fault = "fixed-time found no gain for this cost and input matrix; give controller.gain";
        }

        return true;
    }
}
