using Phalanx.Analysis;
using Phalanx.Analysis.Certificates;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.App.Runs;

/// <summary>What to try after a run that fell short.</summary>
internal static class RunHints
{
    public static IEnumerable<string> For(Scenario scenario, RunResult result, Certification? certification)
    {
        Formation formation = scenario.Formation;
        if (result.IsOutOfPlace)
        {
            string remedy = formation.Controller.Relays ? "Pin more followers" : "Set controller.relay = true";
            yield return $"χ hides errors that add up along the graph. {remedy}; metrics.tolerance judges the slots.";
        }

        if (result.Status == RunStatus.Collided)
        {
            yield return "'phalanx check' tests the starts and safety.range. The manual's safety page says what else is assumed.";
        }

        if (result.Status == RunStatus.OutOfBounds)
        {
            yield return "'phalanx check' tests the starts. The manual's safety page says what else is assumed.";
        }

        if (result.HasNearMiss)
        {
            yield return "Nothing keeps the followers apart. Set safety.distance.";
        }

        if (result.HasSettledLate)
        {
            yield return "It settled only in the last 5% of the run. Raise time.duration to see whether it stays.";
        }

        if (result.Status is RunStatus.Settled or RunStatus.Collided or RunStatus.OutOfBounds)
        {
            yield break;
        }

        double? timeConstant = SlowTimeConstant(formation, result, certification);
        if (timeConstant is { } time)
        {
            yield return "The run may be too short: the linearised team's slowest mode has a time constant of "
                + $"{Wording.Number(time, 3)} s. Raise time.duration.";
        }

        if (scenario.Saved is not null || formation.Controller.Kind is not (ControllerKind.Irl or ControllerKind.Riccati))
        {
            yield break;
        }

        // However cheap the input is, none is spent on a mode that the cost does not see.
        double leastLimit = formation.Followers.SelectMany(follower => follower.Ranges).Min(range => Math.Min(-range.Low, range.High));
        if (timeConstant is not null && Unweighted(scenario) is [_, ..] states)
        {
            yield return $"cost.Q gives {Wording.List(states)} no weight, yet an error there counts against settling. "
                + "Change that before you lower cost.R.";
        }
        else if (result.Failure is null && result.PeakInput < leastLimit / 2 && result.Agents.All(agent => agent.Notes.Count == 0))
        {
            yield return "No command reached half of its limit. A lower cost.R asks for stronger ones.";
        }

        yield return "'phalanx check' tests the limits, the step and the graph. The manual's troubleshooting page has more.";
    }

    /// <summary>That of a stable team whose slowest mode could not take the initial error to the radius within the run.</summary>
    private static double? SlowTimeConstant(Formation formation, RunResult result, Certification? certification) =>
        certification?.Team.Single(claim => claim.Key == NetworkCertificate.Claim.Key) is { Standing: not Standing.NotCertified } network
        && network.Value("rest_error") <= formation.SettlingRadius
        && -1 / network.Value("growth_rate") is { } time
        && time * Math.Log(result.InitialError / formation.SettlingRadius) > formation.Duration
            ? time
            : null;

    private static string[] Unweighted(Scenario scenario)
    {
        Formation formation = scenario.Formation;
        if (formation.Controller.Cost is not { StateCost: null, Kappa1: 0, Kappa2: 0 } cost)
        {
            return [];
        }

        double[] q = cost.Q.ToSemidefinite(formation.States, "cost.Q");
        bool IsJudged(int j) => double.IsFinite(formation.Tolerance?[j] ?? 0);
        return [.. scenario.Model.States.Where((_, j) => q[j * (formation.States + 1)] == 0 && IsJudged(j))];
    }
}
