using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// One follower's true dynamics at one instant, seen from its slot s = x₀ + h: ė = f + g(u + attack) + dω - ṡ, at x = s + e.
/// </summary>
internal sealed class SlotDynamics
{
    private const int MostIterations = 50;
    private readonly int _id;
    private readonly ActuatorAttack[] _attacks;
    private readonly int _n;
    private readonly int _m;
    private readonly Coupling? _coupling;

    /// <summary>The slots of those that are coupled to it, where they are taken to be.</summary>
    private readonly double[] _others;

    /// <summary>Of the given attacks, those on this follower's actuators at the sampled step count.</summary>
    public SlotDynamics(World world, int id, LeaderSample leader, IEnumerable<ScheduledAttack> attacks)
    {
        Follower follower = world.Formation.Followers[id - 1];
        Attack[] active = [.. attacks.Where(attack => attack.IsOn(leader.Step) && attack.Hits(id)).Select(attack => attack.Attack)];
        _id = id;
        _attacks = [.. active.OfType<ActuatorAttack>()];
        _n = follower.Plant.States;
        _m = follower.Plant.Inputs;
        WorstInjection = active.OfType<WorstCaseAttack>().Sum(attack => attack.Bound);
        Plant = follower.Plant;
        Ranges = world.Followers[id - 1].Ranges;
        Time = leader.Time;
        Slot = new double[_n];
        SlotRate = [.. leader.Rate];
        Locate(follower, leader, nudge: 0.01 * world.Formation.Step);
        _coupling = world.Formation.Coupling;
        double[] SlotOf(int agent) => leader.SlotOf(world.Formation.Followers.ElementAtOrDefault(agent - 1));
        _others = [.. _coupling?.Links.HeardBy(id).SelectMany(link => SlotOf(link.From)) ?? []];
    }

    public Plant Plant { get; }

    public InputRange[] Ranges { get; }

    public double Time { get; }

    public double[] Slot { get; }

    public double[] SlotRate { get; }

    /// <summary>The most that worst-case attackers add to each input. They aim at the policy, so the dynamics leave them out.</summary>
    public double WorstInjection { get; }

    public bool IsAttacked => _attacks.Length > 0 || WorstInjection > 0;

    /// <summary>Writes ė for a state and a command.</summary>
    public void ErrorRate(ReadOnlySpan<double> state, ReadOnlySpan<double> command, Span<double> rate)
    {
        Span<double> applied = stackalloc double[_m];
        Injection(state, command, applied);
        Dense.AddScaled(applied, 1, command);
        Derivative(state, applied, rate);
        Dense.AddScaled(rate, -1, SlotRate);
    }

    /// <summary>Writes f in the slot, with what the coupling adds to it.</summary>
    public void Drift(Span<double> drift)
    {
        drift.Clear();
        Plant.Drift(Time, Slot, drift);
        if (_coupling is not null)
        {
            Span<double> idle = stackalloc double[_m], rate = stackalloc double[_n];
            Derivative(Slot, idle, rate);
            Dense.AddScaled(drift, 1, rate);
            Plant.Derivative(Time, Slot, idle, rate);
            Dense.AddScaled(drift, -1, rate);
        }
    }

    /// <summary>Writes the sum of the attacks' signals.</summary>
    public void Injection(ReadOnlySpan<double> state, ReadOnlySpan<double> command, Span<double> injection)
    {
        Span<double> signal = stackalloc double[_m];
        injection.Clear();
        foreach (ActuatorAttack attack in _attacks)
        {
            signal.Clear();
            attack.Signal(_id, Time, state, command, signal);
            Dense.AddScaled(injection, 1, signal);
        }
    }

    /// <summary>∂ė/∂u, row by row. It is g, unless an attack depends on the command.</summary>
    public double[] InputMatrix(ReadOnlySpan<double> state, ReadOnlySpan<double> command)
    {
        double[] g = new double[_n * _m];
        Plant.InputMatrix(Time, state, g);
        if (_attacks.Length == 0)
        {
            return g;
        }

        Span<double> slope = stackalloc double[_m * _m], nudged = stackalloc double[_m];
        Span<double> ahead = stackalloc double[_m], behind = stackalloc double[_m];
        for (int l = 0; l < _m; l++)
        {
            double nudge = 1e-6 * Math.Max(Ranges[l].HalfWidth, Math.Abs(command[l]));
            command.CopyTo(nudged);
            nudged[l] = command[l] + nudge;
            Injection(state, nudged, ahead);
            nudged[l] = command[l] - nudge;
            Injection(state, nudged, behind);
            for (int k = 0; k < _m; k++)
            {
                slope[(k * _m) + l] = (k == l ? 1 : 0) + ((ahead[k] - behind[k]) / (2 * nudge));
            }
        }

        double[] product = new double[_n * _m];
        Dense.Multiply(product, g, slope, _n, _m);
        return product;
    }

    /// <summary>
    /// The command that leaves the least ė in the slot, whatever the ranges. Where inputs can stand in for each other, it is one
    /// inside the ranges if any is found. It is not finite if the dynamics are not.
    /// </summary>
    public double[] HoldingInput()
    {
        double[] command = new double[_m];
        Balance(command);
        double[] inside = [.. command];

        // Alternating projections: onto the ranges, drawn in a little so that the end comes in few steps, and back onto the balance.
        for (int round = 0; _m > 1 && round < MostIterations && Use(inside) >= 1; round++)
        {
            double before = Use(inside);
            for (int l = 0; l < _m; l++)
            {
                double margin = 0.01 * Ranges[l].HalfWidth;
                inside[l] = Math.Clamp(inside[l], Ranges[l].Low + margin, Ranges[l].High - margin);
            }

            Balance(inside);
            if (Math.Abs(Use(inside) - before) < 1e-6)
            {
                break;
            }
        }

        return Use(inside) < Use(command) - 1e-6 ? inside : command;
    }

    /// <summary>How far toward an end of its range an input goes, with room left for the worst injection: 1 at the end.</summary>
    public double Use(ReadOnlySpan<double> command, int input) =>
        Ranges[input].Use(command[input]) + (WorstInjection / Ranges[input].HalfWidth);

    /// <summary>The largest <see cref="Use(ReadOnlySpan{double}, int)"/> of any input.</summary>
    public double Use(ReadOnlySpan<double> command)
    {
        double most = 0;
        for (int l = 0; l < _m; l++)
        {
            most = Math.Max(most, Use(command, l));
        }

        return most;
    }

    /// <summary>Takes from a rate what the machine's inputs can supply in the slot.</summary>
    public void KeepUnmatched(Span<double> rate)
    {
        Span<double> g = stackalloc double[_n * _m], input = stackalloc double[_m];
        Plant.InputMatrix(Time, Slot, g);
        LeastSquares(g, rate, input);
        Dense.AddProduct(rate, -1, g, input);
    }

    private void Derivative(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> rate)
    {
        if (_coupling is null)
        {
            Plant.Derivative(Time, state, input, rate);
            return;
        }

        Span<double> sums = stackalloc double[_coupling.Sums ?? _n];
        _coupling.Sum(_id, Time, state, _others, sums);
        Plant.CoupledDerivative(Time, state, sums, input, rate);
    }

    private static void LeastSquares(ReadOnlySpan<double> g, ReadOnlySpan<double> target, Span<double> input)
    {
        int m = input.Length;
        Span<double> gram = stackalloc double[m * m];
        for (int at = 0; at < g.Length; at++)
        {
            Dense.AddScaled(gram.Slice(at % m * m, m), g[at], g.Slice(at / m * m, m));
        }

        Dense.AddToDiagonal(gram, m, 1e-300);
        Cholesky cholesky = new(m);
        if (cholesky.Factor(gram, m, jitter: 1e-12))
        {
            Dense.TransposedProduct(input, g, target);
            cholesky.Solve(input);
        }
        else
        {
            input.Fill(double.NaN);
        }
    }

    /// <summary>Gauss-Newton steps from a command. Without an attack ė is affine in it, and the first step is exact.</summary>
    private void Balance(Span<double> command)
    {
        Span<double> rate = stackalloc double[_n], step = stackalloc double[_m];
        for (int iteration = 0; iteration < (_attacks.Length == 0 ? 1 : MostIterations); iteration++)
        {
            ErrorRate(Slot, command, rate);
            LeastSquares(InputMatrix(Slot, command), rate, step);
            Dense.AddScaled(command, -1, step);
            if (!(Dense.MaxAbs(step) > 1e-9 * Dense.MaxAbs(command)))
            {
                return;
            }
        }
    }

    /// <summary>The difference for ḣ looks ahead only, since an offset need not exist before t = 0.</summary>
    private void Locate(Follower follower, LeaderSample leader, double nudge)
    {
        ReadOnlySpan<double> stencil = [2, -0.5];
        Span<double> ahead = stackalloc double[_n];
        follower.OffsetAt(Time, Slot);
        for (int k = 0; k < stencil.Length && follower.MovingOffset is not null; k++)
        {
            follower.OffsetAt(Time + ((k + 1) * nudge), ahead);
            Dense.AddScaled(ahead, -1, Slot);
            Dense.AddScaled(SlotRate, stencil[k] / nudge, ahead);
        }

        Dense.AddScaled(Slot, 1, leader.State);
    }
}
