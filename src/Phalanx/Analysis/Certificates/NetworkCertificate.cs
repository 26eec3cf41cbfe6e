using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Analysis.Certificates;

/// <summary>
/// Whether the team's rest point is stable. It is proven only where the linearised loop is the one that ran. Whatever the
/// linearisation idealises makes the claim an estimate, and whatever it leaves out withholds it.
/// </summary>
internal static class NetworkCertificate
{
    public static readonly Claim Claim = new("network", "Linearised network is stable");

    private const int MostJudged = 8;

    /// <summary>The instants that are judged, times the followers. A large team is judged at the last instant alone.</summary>
    private const int Budget = 2000;

    /// <summary>A corner in the dynamics matters once it changes a slope by this share of the decay rate.</summary>
    private const double LargestKink = 0.1;

    public static Certificate Of(World world, RunResult result, SteadyWatch watch, double[] extent)
    {
        if (Obstacle(world, result, watch) is { } obstacle)
        {
            return Claim.Withheld(obstacle);
        }

        double[][] gains = [.. result.Agents.Select(agent => Dense.Flatten(agent.Gain))];
        RestPoint? RestAt(LeaderSample instant) => RestPoint.Find(world, DynamicsAt(world, instant), gains, extent);
        IReadOnlyList<LeaderSample> path = watch.Leader;
        RestPoint? final = RestAt(path[^1]);
        LeaderSample? change = final is null ? null : path.SkipLast(1).FirstOrDefault(instant => RestAt(instant)?.IsLike(final) != true);
        IEnumerable<LeaderSample> others =
            change is null ? [] : [change, .. Enumerable.Range(0, MostJudged - 2).Select(k => path[k * path.Count / (MostJudged - 2)])];
        NetworkGrowth slowest = new(double.NegativeInfinity, IsStable: true, IsExact: true);
        foreach (LeaderSample instant in others.Prepend(path[^1]).Distinct().Take(Math.Max(1, Budget / gains.Length)))
        {
            if ((instant == path[^1] ? final : RestAt(instant)) is not { } rest)
            {
                return Restless(world, instant, gains, extent);
            }

            NetworkGrowth growth = rest.Growth();
            if (Flaw(world, rest, growth) is { } flaw)
            {
                return Claim.Withheld(Invariant($"At t = {instant.Time:G4}, {flaw}"), Figures(growth, rest));
            }

            slowest = growth.Rate > slowest.Rate ? growth : slowest;
        }

        return Judge(world, result, watch, final!, slowest, varies: change is not null, extent);
    }

    private static SlotDynamics[] DynamicsAt(World world, LeaderSample instant) =>
        [.. world.Followers.Select(body => new SlotDynamics(world, body.Id, instant, world.Attacks))];

    /// <summary>The rate in the slots tells whether the gains would do if the slots could be held.</summary>
    private static Certificate Restless(World world, LeaderSample instant, double[][] gains, double[] extent)
    {
        double[] inSlot = new double[extent.Length];
        Linearization[] plants = [.. DynamicsAt(world, instant).Select(one => Linearization.At(one, inSlot, one.HoldingInput(), extent))];
        double rate = plants.All(plant => plant.IsFinite)
            ? new NetworkLoop(world.Formation, world.LoopGraph, plants, gains).Growth().Rate
            : double.NaN;
        return Claim.Withheld(
            Invariant($"At t = {instant.Time:G4} no rest point was found near the slots with every command inside its range."),
            new Quantity("growth_rate", "growth rate if the slots were held, without limits", rate));
    }

    private static string? Obstacle(World world, RunResult result, SteadyWatch watch)
    {
        Formation formation = world.Formation;
        long steadyFrom = formation.FirstSteadyStep;
        IEnumerable<Attack> staged =
            formation.Attacks.Where(attack => attack.Start < Math.Min(attack.End, world.Time) && attack.Targets is not []);
        bool IsLasting(Attack attack) => Clock.FirstStepFrom(attack.End, formation.Step) > steadyFrom;
        return result.Agents.Count != world.Followers.Length ? "The gains are not known, because controllers run in other processes."
            : result.Status == RunStatus.Diverged ? "The run diverged, so no linearisation describes it."
            : world.Followers.Any(body => formation.KindOf(body.Id) == ControllerKind.FixedTime)
                ? "The fixed-time protocol has no finite gain at χ = 0, so it has no linearisation."
            : world.Followers.Any(body => formation.KindOf(body.Id) == ControllerKind.Custom) ? "A custom law is not linearised."
            : staged.Any(attack => attack is DelayAttack or DropoutAttack)
                ? "The linearisation needs every message on time, but this run delays or loses some."
            : staged.Any(attack => attack is not ActuatorAttack && IsLasting(attack))
                ? "A sensor, link or worst-case attack acts in the last 40% of the run, and the linearisation cannot describe it."
            : staged.Any(attack => (attack.When is not null || attack.Noise > 0) && IsLasting(attack))
                ? "An attack that is noisy or comes and goes acts in the last 40% of the run, so the team has no rest point."
            : NetworkLoop.Obstacle(formation) is { } leftOut ? leftOut
            : formation.Actuators.Any(actuator => actuator.IsLate) && Predicts(world)
                ? "The actuator is late, and the linearisation leaves out how the controllers allow for that."
            : formation.Actuators.Any(actuator => !actuator.IsIdeal) && staged.Any(IsLasting)
                ? "An attack passes through the actuator in the last 40% of the run, and the linearisation takes it to act at once."
            : watch.Leader.Count == 0 ? "The end of the run was not observed."
            : result.Agents.Any(agent => !agent.Gain.All(row => Dense.IsFinite(row))) ? "The gains are not finite."
            : null;
    }

    private static string? Flaw(World world, RestPoint rest, NetworkGrowth growth) =>
        double.IsNaN(growth.Rate) ? "the dynamics at the rest point have no finite Jacobian."
        : !growth.IsStable && growth.IsExact
            ? "the true linearisation at the rest point has a mode that does not decay under the final gains and a zero-order hold."
        : !growth.IsStable ? "power iteration on the true linearisation grew, or decayed too slowly to rule out an unstable mode."
        : rest.Plants.Any(plant => !(plant.Kink < LargestKink * -growth.Rate))
            ? "the dynamics have a corner or a jump at the rest point, so they have no linearisation there."
        : Compensates(world) && rest.ChiNorm > world.Formation.SettlingRadius
            ? "no input holds the slots, and where compensation then brings the team to rest is not known."
        : null;

    private static Certificate Judge(
        World world, RunResult result, SteadyWatch watch, RestPoint rest, NetworkGrowth growth, bool varies, double[] extent)
    {
        Formation formation = world.Formation;
        (double early, double late, double time) = watch.DistanceFrom(rest.Errors);
        bool closesIn = late <= Math.Max(early * Math.Exp(growth.Rate * time / 2), 1e-6 * Dense.Norm(extent));
        if (!closesIn && late > formation.SettlingRadius && result.Status != RunStatus.Settled)
        {
            return Claim.Withheld(
                "The linearisation is stable, but the run ended away from its rest point and was not converging to it, so it does not "
                + "describe this run.",
                Figures(growth, rest));
        }

        bool isNoisy = formation.HasMeasurementNoise || formation.HasProcessNoise;
        IEnumerable<ControllerKind> kinds = world.Followers.Select(body => formation.KindOf(body.Id));
        (bool Applies, string Text)[] idealisations =
        [
            (Compensates(world), "Compensation is taken to supply the holding input exactly; its own dynamics are left out."),
            (Predicts(world), "The policy is taken to see the true state; the dynamics of the estimator and the predictor are left out."),
            (world.LoopGraph != world.Graph, "The relay is taken to give the leader's present state."),
            (formation.Actuators.Any(actuator => actuator.HasRateLimit), "The actuator's rate limit is taken as never reached."),
            (varies, "The loop changes with time. It was stable at each instant judged, which does not prove that it is stable."),
            (kinds.Any(kind => kind == ControllerKind.Paper || (!rest.IsInSlots && kind is ControllerKind.Irl or ControllerKind.Riccati)),
                "The policy is taken as its gain at χ = 0, under tanh."),
            (!rest.IsExact, "The team is taken in its slots."),
            (!growth.IsExact, "The rate comes from power iteration, not from eigenvalues."),
            (!closesIn && !isNoisy && !varies, "The run ended near the rest point, but was not seen to converge to it."),
        ];
        string[] caveats = [.. idealisations.Where(one => one.Applies).Select(one => one.Text)];
        string claim = "The true plants, linearised where the team comes to rest and at the commands that hold it there, are stable "
            + "together under the final gains and a zero-order hold"
            + (formation.Actuators.Any(actuator => actuator.IsLate) ? ", with the actuator's lag and delay" : "") + ". The claim is local."
            + (rest.ChiNorm > formation.SettlingRadius ? " That rest point is outside the settling radius." : "");
        return caveats.Length == 0
            ? Claim.Proven(
                Invariant($"{claim} It assumes that the loop stays as it was at all {watch.Leader.Count} sampled steps of the last 40%."),
                Figures(growth, rest))
            : Claim.Estimated(string.Join(' ', [claim, .. caveats]), Figures(growth, rest));
    }

    private static bool Compensates(World world) => world.Followers.Any(body => world.Formation.Compensates(body.Id));

    private static bool Predicts(World world) => world.Followers.Any(body => world.Formation.Predicts(body.Id));

    private static Quantity[] Figures(NetworkGrowth growth, RestPoint rest)
    {
        Quantity rate = new("growth_rate", "growth rate", growth.Rate);
        return rest.IsExact ? [rate, new("rest_error", "‖χ‖ at rest", rest.IsInSlots ? 0 : rest.ChiNorm)] : [rate];
    }
}
