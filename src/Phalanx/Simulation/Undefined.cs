using Phalanx.Numerics;
using static System.FormattableString;

namespace Phalanx.Simulation;

/// <summary>Finds which of a follower's equations has no finite value, and names its key.</summary>
internal static class Undefined
{
    /// <summary>The key that made a follower's state not finite in the last step; null if none is found.</summary>
    public static string? InLastStep(World world, FollowerBody body)
    {
        if (!Dense.IsFinite(body.Offset))
        {
            return "followers.offset";
        }

        // The state before the step is gone, but not its reading. The step's stages lie along the rate from there.
        double step = world.Formation.Step;
        double[] before = [.. body.Reading.ToArray().Select((x, j) => double.IsFinite(x) ? x : world.Leader[j] + body.Place[j])];
        double[] rate = new double[before.Length];
        body.Plant.Derivative(world.Time - step, before, body.Command, rate);
        return ((double[])[0, 0.5, 1, 2])
            .Select(share => Acting(
                world, body, world.Step - 1, world.Time - (step * Math.Max(1 - share, 0)),
                [.. before.Zip(rate, (x, slope) => share > 0 ? x + (share * step * slope) : x)]))
            .FirstOrDefault(key => key is not null);
    }

    /// <summary>The key that keeps a follower's controller from knowing its state or its g now; null if none does.</summary>
    public static string? InReadings(World world, FollowerBody body)
    {
        Follower follower = world.Formation.Followers[body.Id - 1];
        double[] g = new double[body.State.Length * body.Command.Length];
        follower.NominalInputMatrix?.Invoke(world.Time, body.State, g);
        return !Dense.IsFinite(g) ? "followers.nominal_input_matrix"
            : AttackKey(world, body, world.Step, world.Time, body.State, attack => (attack as SensorAttack)?.Signal, body.State.Length);
    }

    private static string? Acting(World world, FollowerBody body, long step, double time, double[] state)
    {
        Plant plant = body.Plant;
        int n = plant.States;
        bool IsLacking(Equation equation, int size)
        {
            double[] value = new double[size];
            equation(time, state, value);
            return !Dense.IsFinite(value);
        }

        return !Dense.IsFinite(state) ? null
            : AttackKey(world, body, step, time, state, attack => (attack as ActuatorAttack)?.Signal, plant.Inputs)
                ?? (world.Formation.OutsidePhysics is not null ? null
                    : IsLacking(plant.InputMatrix, n * plant.Inputs) ? "followers.input_matrix"
                    : IsLacking(plant.DisturbanceMatrix, n * plant.Disturbances) ? "followers.disturbance_matrix"
                    : IsLacking(plant.Disturbance, plant.Disturbances) ? "followers.disturbance"
                    : IsLacking(plant.Drift, n) ? "followers.drift"
                    : null);
    }

    private static string? AttackKey(
        World world, FollowerBody body, long step, double time, double[] state, Func<Attack, AttackSignal?> signalOf, int size)
    {
        foreach (ScheduledAttack attack in world.Attacks.Where(attack => attack.Hits(body.Id) && attack.IsOn(step)))
        {
            double[] value = new double[size];
            signalOf(attack.Attack)?.Invoke(body.Id, time, state, body.Command, value);
            if (!Dense.IsFinite(value))
            {
                return Invariant($"attack.signal of attack {attack.Index + 1}");
            }
        }

        return null;
    }

    private delegate void Equation(double time, ReadOnlySpan<double> state, Span<double> value);
}
