using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Checks;

/// <summary>
/// Tests a formation against the method's assumptions. It reads the true dynamics, but runs no follower, and asks only a
/// custom law for a command.
/// </summary>
public static class DesignCheck
{
    /// <summary>The findings of <c>phalanx check</c>, one for each check.</summary>
    /// <exception cref="SettingException">The formation is invalid, as when the leader does not reach a follower.</exception>
    public static IReadOnlyList<Finding> Run(Formation formation, CancellationToken cancellation = default)
    {
        World world = new(formation, threads: 1);

        // The followers share their options, and creating a controller validates them.
        _ = formation.CreateController(formation.First);
        SlotPath path = new(formation, cancellation);
        IEnumerable<Finding> Findings()
        {
            yield return GraphChecks.Reachability(formation, world.Graph);
            yield return GraphChecks.Spectrum(world.Graph, isRelayed: world.LoopGraph != world.Graph);
            if (world.Graph.Count > 1)
            {
                yield return LiarCheck.Run(world);
            }

            if (formation.Kind == ControllerKind.Custom)
            {
                yield return LawCheck.Run(formation);
            }

            yield return Powers(formation.Controller);
            if (formation.HasHeadway)
            {
                yield return GraphChecks.Headway(world.Graph);
            }

            if (world.Graph.Leaders is not null)
            {
                yield return Finding.Skipped(
                    "slots", "Without agent 0 only a run shows where the slots go, so nothing is tested along their path.");
                yield break;
            }

            if (formation.Controller.Deadline is { } deadline)
            {
                yield return DeadlineCheck.Run(world, deadline, cancellation);
            }

            IEnumerable<Finding> alongPath = new AuthorityChecks(world, path).Run().Concat(new HardwareChecks(world, path).Run());
            IEnumerable<Finding> apart = SeparationCheck.Run(world, path).Concat(RoomCheck.Run(world, path));
            foreach (Finding finding in apart.Concat(alongPath).Concat(PathChecks.Run(world, path, cancellation)))
            {
                yield return finding;
            }
        }

        return [.. Findings().Select(finding =>
            cancellation.IsCancellationRequested ? throw new OperationCanceledException(cancellation) : finding)];
    }

    /// <summary>The closed-loop theorem adds the plant's and the critic's inequalities, so they must share their powers.</summary>
    private static Finding Powers(ControllerOptions controller)
    {
        const string Key = "powers";
        (CostOptions cost, LearningOptions learning) = (controller.Cost, controller.Learning);
        if (controller.Kind is not (ControllerKind.Irl or ControllerKind.Paper) || learning.Gain == 0)
        {
            return Finding.Skipped(
                Key, controller.Law is null ? "This controller does not learn." : "They are those of our own update law.");
        }

        if (cost.StateCost is not null || cost is { Kappa1: 0, Kappa2: 0 })
        {
            return Finding.Skipped(
                Key, "The cost has no two-power terms, so no fixed settling time is claimed. cost.kappa1 and kappa2 add them.");
        }

        if (cost.Kappa1 == 0 || cost.Kappa2 == 0)
        {
            return Finding.Warning(
                Key, $"The cost has only one of its two powers, and a fixed time needs both.",
                $"Set cost.kappa{(cost.Kappa1 == 0 ? 1 : 2)} above 0.");
        }

        double q = (2 * cost.Beta) - 1;
        return Math.Abs(learning.P - cost.Alpha) < 1e-9 && Math.Abs(learning.Q - q) < 1e-9
            ? Finding.Passed(Key, $"p = α = {learning.P:G10} and q = 2β - 1 = {learning.Q:G10}.")
            : Finding.Warning(
                Key,
                $"The theorem needs p = α = {cost.Alpha} and q = 2β - 1 = {q:G12}, but q = {learning.Q}, and p = {learning.P}.",
                $"Set learning.p = {cost.Alpha:G12} and learning.q = {q:G12}.");
    }
}
