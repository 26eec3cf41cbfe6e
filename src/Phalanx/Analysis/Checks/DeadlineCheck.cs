using MathNet.Numerics.LinearAlgebra;
using Phalanx.Control;
using Phalanx.Deadlines;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>
/// Estimates the earliest time at which the input limits let the team settle, by lengthening a transfer on each follower's true plant
/// until they just suffice. The search is local, so on a curved plant the time is an estimate and no proof.
/// </summary>
internal static class DeadlineCheck
{
    private const string Key = "deadline";
    private const int Iterations = 120;

    /// <summary>Of a larger team, only so many of the followers that start farthest out are tried.</summary>
    private const int MostFollowers = 12;

    /// <summary>A deadline below this multiple of the earliest time leaves the feedback and the learning too little.</summary>
    private const double Tight = 1.25;

    public static Finding Run(World world, double deadline, CancellationToken cancellation)
    {
        Formation formation = world.Formation;
        if (deadline > formation.Duration)
        {
            return Finding.Warning(Key, $"The run ends before the deadline of {deadline:G4}.", $"Lengthen time.duration.");
        }

        // From a long time, the search can stop at a later local minimum, as for a vehicle that must turn.
        (double time, int id) = Earliest(world, formation.Step, cancellation);
        if (formation.Tolerance is { } bounds && deadline >= Tight * time)
        {
            // That was the time to the ball around the tolerances' box. The ball inside it shows what is enough.
            double least = time;
            (time, id) = Earliest(world, formation.Step, cancellation, radius: bounds.Min());
            if (deadline < Tight * time)
            {
                return Finding.Warning(
                    Key,
                    $"The deadline of {deadline:G4} may be too near: the input limits ask for an estimated {least:G3} to {time:G3}.",
                    $"The tolerances leave that open. Set controller.deadline to {Tight * time:G3} or more, or raise the limits.");
            }
        }

        string plain = formation.Kind == ControllerKind.Irl ? ""
            : " Only irl plans for a deadline; this controller is just judged by it.";
        return double.IsNaN(time) ? Finding.Skipped(Key, FormattableString.Invariant($"No path to its slot was found for follower {id}."))
            : deadline < time ? Finding.Warning(
                Key, $"The deadline of {deadline:G4} is impossible: at its input limits follower {id} needs an estimated {time:G3}.",
                $"Set controller.deadline to {Tight * time:G3} or more, or raise the limits.")
            : deadline < Tight * time ? Finding.Warning(
                Key, $"The deadline of {deadline:G4} is barely possible: at its input limits follower {id} needs an estimated {time:G3}.",
                $"That leaves no time to learn. Set controller.deadline to {Tight * time:G3} or more, or raise the limits.")
            : Finding.Passed(Key, $"The input limits allow settling by an estimated {time:G3}. Learning takes time too.{plain}");
    }

    /// <summary>The time, searched for from a guess, and the follower that needs it; NaN if the search fails for one.</summary>
    public static (double Time, int Id) Earliest(World world, double guess, CancellationToken cancellation, double? radius = null)
    {
        // The errors are H⁻¹χ, and no entry of H⁻¹ is negative, so this is how far out each follower of a settled team can be.
        Formation formation = world.Formation;
        Vector<double> slack = new PinnedLaplacian(world.Graph).Solve(CreateVector.Dense(world.Graph.Count, formation.SettlingRadius));
        double[] extent = Linearization.ExtentOf(world);
        Approach[] approaches = [.. world.Followers.Select(body => new Approach(world, body, extent))
            .OrderByDescending(approach => Dense.Norm(approach.Start)).Take(MostFollowers)];
        double Radius(int id) => radius ?? (formation.Tolerance is { } bounds ? Dense.Norm(bounds) : slack[id - 1]);
        return approaches
            .Select(one => (Time: Search(one, Radius(one.Id), guess, cancellation), one.Id))
            .MaxBy(found => double.IsNaN(found.Time) ? double.PositiveInfinity : found.Time);
    }

    private static double Search(Approach approach, double radius, double time, CancellationToken cancellation)
    {
        if (Dense.Norm(approach.Start) <= radius)
        {
            return 0;
        }

        IterativeLqr transfer = new(approach.Start.Length, [.. approach.Ranges.Select(range => Math.Pow(range.HalfWidth, -2))]);
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isFound = transfer.Iterate(approach.Until(time), approach.Ranges, approach.Start, time, radius);
            time = IterativeLqr.TimeFor(time, isFound ? Math.Max(transfer.DemandOfBall, 0) : double.PositiveInfinity, wanted: 1);
            if (!(time < 100 * approach.Duration))
            {
                break;
            }
        }

        return Math.Abs(transfer.DemandOfBall - 1) < 0.1 ? time : double.NaN;
    }

    /// <summary>One follower's true error dynamics, with its input counted from the middle of its range.</summary>
    private sealed class Approach(World world, FollowerBody body, double[] extent) : IErrorDynamics
    {
        private readonly SlotDynamics[] _slots = new SlotDynamics[IterativeLqr.Knots];
        private double _time;

        public int Id => body.Id;

        public double Duration => world.Formation.Duration;

        public double[] Start { get; } =
            [.. body.State.Select((state, j) => world.Formation.ErrorIn(j, state - world.Leader[j] - body.Offset[j]))];

        public InputRange[] Ranges { get; } = [.. body.Ranges.Select(range => new InputRange(-range.HalfWidth, range.HalfWidth))];

        public ReadOnlySpan<double> Extent => extent;

        /// <summary>Samples the slot in the middle of each interval.</summary>
        public Approach Until(double time)
        {
            Formation formation = world.Formation;
            double interval = time / _slots.Length, reached = 0;
            LeaderMotion motion = new(formation.Leader, (int)Math.Clamp(formation.Substeps * interval / formation.Step, 1, 50));
            double[] leader = [.. world.Leader];
            for (int knot = 0; knot < _slots.Length; knot++)
            {
                double middle = (knot + 0.5) * interval;
                motion.Advance(reached, middle, leader);
                var sample = LeaderSample.Of(formation, Clock.FirstStepFrom(middle, formation.Step), middle, leader);
                _slots[knot] = new(world, Id, sample, attacks: []);
                reached = middle;
            }

            _time = time;
            return this;
        }

        public void Rate(double time, ReadOnlySpan<double> error, ReadOnlySpan<double> input, Span<double> rate)
        {
            SlotDynamics slot = _slots[(int)(time / _time * _slots.Length)];
            Span<double> state = stackalloc double[error.Length], command = stackalloc double[input.Length];
            error.CopyTo(state);
            Dense.AddScaled(state, 1, slot.Slot);
            for (int l = 0; l < command.Length; l++)
            {
                command[l] = slot.Ranges[l].Middle + input[l];
            }

            slot.ErrorRate(state, command, rate);
        }
    }
}
