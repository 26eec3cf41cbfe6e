using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis;

/// <summary>
/// Where a team's errors would stand still if one instant lasted, and the loop linearised there. Each command is
/// u = c + w tanh(-Kχ/w), where w is the room from c to the end of the range on that side. With compensation c is the holding
/// input. Without it c is a saved one or 0, so the team sags until the feedback holds it, and tanh lowers the gain.
/// </summary>
internal sealed class RestPoint
{
    private const int MostIterations = 60;
    private const int MostHalvings = 20;
    private const double Tolerance = 1e-8;
    private readonly World _world;
    private readonly SlotDynamics[] _dynamics;
    private readonly IReadOnlyList<double[]> _gains;
    private readonly double[] _extent;
    private readonly double[][] _centers;
    private readonly double[][] _commands;
    private readonly double[][] _slopes;
    private readonly int _n;

    private RestPoint(World world, SlotDynamics[] dynamics, IReadOnlyList<double[]> gains, double[] extent)
    {
        _world = world;
        _dynamics = dynamics;
        _gains = gains;
        _extent = extent;
        _n = extent.Length;
        _commands = [.. dynamics.Select(follower => follower.HoldingInput())];
        _centers = [.. dynamics.Select((follower, i) => follower.Ranges
            .Select((range, l) => range.Admit(
                world.Formation.Compensates(i + 1) ? _commands[i][l] : world.Formation.Followers[i].Saved?.FixedHoldingInput?[l] ?? 0))
            .ToArray())];
        _slopes = [.. gains.Select(gain => new double[gain.Length])];
        Errors = new double[(dynamics.Length + 1) * _n];
        Plants = new Linearization[dynamics.Length];
    }

    /// <summary>e, one row per agent, the leader first.</summary>
    public double[] Errors { get; }

    /// <summary>The norm of all χ stacked.</summary>
    public double ChiNorm { get; private set; }

    public Linearization[] Plants { get; }

    /// <summary>False for a team with a group too large to solve. That is taken in its slots, under the holding inputs.</summary>
    public bool IsExact { get; private set; }

    /// <summary>Whether the slots themselves are the rest point.</summary>
    public bool IsInSlots => Errors.Index().All(entry => Math.Abs(entry.Item) <= 1e-6 * _extent[entry.Index % _n]);

    /// <summary>The rest point that Newton's method reaches from the slots; null if it finds none inside the input ranges.</summary>
    public static RestPoint? Find(World world, SlotDynamics[] dynamics, IReadOnlyList<double[]> gains, double[] extent)
    {
        RestPoint rest = new(world, dynamics, gains, extent);
        List<int[]> groups = StrongComponents.Of(world.LoopGraph);
        rest.IsExact = groups.All(members => members.Length * extent.Length <= NetworkLoop.DenseLimit);

        // A group comes after all those that it hears.
        return groups.All(members => rest.IsExact ? rest.Solve(members) : members.All(rest.Hold)) ? rest : null;
    }

    /// <summary>The growth in the team's own loop, or in that of one that differs only in its actuator.</summary>
    public NetworkGrowth Growth(Formation? variant = null) => Plants.All(plant => plant.IsFinite)
        ? new NetworkLoop(variant ?? _world.Formation, _world.LoopGraph, Plants, _slopes).Growth()
        : new(double.NaN, IsStable: false, IsExact: false);

    /// <summary>Whether another instant has the same loop about the same errors.</summary>
    public bool IsLike(RestPoint other) =>
        ((IsInSlots && other.IsInSlots) || Linearization.AreAlike(Errors, other.Errors))
        && Plants.Zip(other.Plants).All(pair => pair.First.IsLike(pair.Second))
        && _slopes.Zip(other._slopes).All(pair => Linearization.AreAlike(pair.First, pair.Second));

    private Span<double> ErrorOf(int id) => Errors.AsSpan(id * _n, _n);

    private void Linearize(int id) => Plants[id - 1] = Linearization.At(_dynamics[id - 1], ErrorOf(id), _commands[id - 1], _extent);

    private double Room(int id, int input, double push) => _dynamics[id - 1].Ranges[input].Room(_centers[id - 1][input], -push);

    private void SetSlope(int id, int input, double tanh) =>
        Dense.SetScaled(_slopes[id - 1].AsSpan(input * _n, _n), 1 - (tanh * tanh), _gains[id - 1].AsSpan(input * _n, _n));

    /// <summary>At an end of its range an input can push one way only, so a loop that needs it has no linearisation.</summary>
    private bool HasRoom(int id) => _dynamics[id - 1].Ranges.Index().All(input =>
        Dense.MaxAbs(_slopes[id - 1].AsSpan(input.Index * _n, _n)) == 0 || input.Item.Use(_commands[id - 1][input.Index]) < 1 - Tolerance);

    private bool Hold(int id)
    {
        for (int l = 0; l < _centers[id - 1].Length; l++)
        {
            double push = _commands[id - 1][l] - _centers[id - 1][l];
            SetSlope(id, l, push == 0 ? 0 : push / Room(id, l, push));
        }

        Linearize(id);
        return HasRoom(id);
    }

    private bool Solve(int[] members)
    {
        int size = members.Length * _n;
        double[] step = new double[size], next = new double[size], scale = new double[size];
        Lu lu = new(size);
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double chiSquare = Evaluate(members, step);
            for (int at = 0; at < size; at++)
            {
                (int id, int j) = (members[at / _n], at % _n);
                scale[at] = _extent[j] + Math.Abs(ErrorOf(id)[j]) + (1e-6 * Math.Abs(_dynamics[id - 1].Slot[j]));
            }

            Array.ForEach(members, Linearize);
            if (Dense.ScaledNorm(step, scale) * _world.Formation.Duration <= Tolerance)
            {
                step.AsSpan().Clear();
            }
            else if (lu.Factor(Jacobian(members)))
            {
                lu.Solve(step);
            }
            else
            {
                return false;
            }

            double length = Dense.ScaledNorm(step, scale);
            if (length <= Tolerance)
            {
                ChiNorm = double.Hypot(ChiNorm, Math.Sqrt(chiSquare));
                return members.All(HasRoom);
            }

            // The step is halved until the next one would be shorter, which does not depend on the units of the rates.
            Move(members, step, -1);
            for (int halvings = 1; ; halvings++)
            {
                Evaluate(members, next);
                lu.Solve(next);
                if (Dense.ScaledNorm(next, scale) < length)
                {
                    break;
                }

                if (halvings > MostHalvings)
                {
                    return false;
                }

                Move(members, step, Math.ScaleB(1, -halvings));
            }
        }

        return false;
    }

    private void Move(int[] members, double[] step, double factor)
    {
        for (int row = 0; row < members.Length; row++)
        {
            Dense.AddScaled(ErrorOf(members[row]), factor, step.AsSpan(row * _n, _n));
        }
    }

    /// <summary>Sets a group's commands and slopes for the present errors, writes its ė, and returns its ‖χ‖².</summary>
    private double Evaluate(int[] members, Span<double> rates)
    {
        Span<double> chi = stackalloc double[_n], state = stackalloc double[_n];
        double square = 0;
        foreach ((int row, int id) in members.Index())
        {
            _world.Graph.CoordinationError(id, Errors, _world.IsAngle, chi);
            square += Dense.Dot(chi, chi);
            _world.LoopGraph.CoordinationError(id, Errors, _world.IsAngle, chi);
            for (int l = 0; l < _centers[id - 1].Length; l++)
            {
                double push = -Dense.Dot(chi, _gains[id - 1].AsSpan(l * _n, _n)), room = Room(id, l, push);
                double tanh = push == 0 ? 0 : Math.Tanh(push / room);
                _commands[id - 1][l] = _centers[id - 1][l] + (room * tanh);
                SetSlope(id, l, tanh);
            }

            _dynamics[id - 1].Slot.CopyTo(state);
            Dense.AddScaled(state, 1, ErrorOf(id));
            _dynamics[id - 1].ErrorRate(state, _commands[id - 1], rates.Slice(row * _n, _n));
        }

        return square;
    }

    /// <summary>diag(Aᵢ) - diag(BᵢKᵢ)(H ⊗ I) within a group.</summary>
    private double[] Jacobian(int[] members)
    {
        int size = members.Length * _n;
        double[] jacobian = new double[size * size], feedback = new double[_n * _n];
        foreach ((int row, int column, double weight) in PinnedLaplacian.Entries(_world.LoopGraph, members))
        {
            Linearization plant = Plants[members[row] - 1];
            Dense.Multiply(feedback, plant.B, _slopes[members[row] - 1], _n, _n);
            for (int at = 0; at < feedback.Length; at++)
            {
                double own = row == column ? plant.A[at] : 0;
                jacobian[(((row * _n) + (at / _n)) * size) + (column * _n) + (at % _n)] = own - (weight * feedback[at]);
            }
        }

        return jacobian;
    }
}
