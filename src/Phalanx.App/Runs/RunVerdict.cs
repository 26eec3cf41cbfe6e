using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Simulation;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.App.Runs;

/// <summary>How a run went. It is decided here alone, so the terminal and the page cannot disagree.</summary>
/// <param name="Status">In one line, with numbers as a scenario spells them.</param>
/// <param name="OnPage">At the top of the report.</param>
internal sealed record RunVerdict(string Status, Verdict OnPage)
{
    /// <summary>Null if the run settled.</summary>
    public Diagnosis? Diagnosis { get; private init; }

    public static RunVerdict Of(Scenario scenario, RunResult result, Diagnosis? diagnosis = null)
    {
        Formation formation = scenario.Formation;
        RunVerdict verdict = OfEnd(formation, scenario.Model.States, result);
        if (result is { HasMetDeadline: false, Status: RunStatus.Settled or RunStatus.Unsettled })
        {
            string when = result.SettlingTime is { } late ? $"The team settled at {Instant(late)}." : "The team did not settle.";
            string word = result.Lateness is { } declared
                ? $"It was declared out of reach at {Instant(declared.DeclaredAt)}, "
                    + $"with an estimated earliest time of {Instant(declared.EarliestTime)}."
                : "phalanx check estimates the earliest time that the input limits allow.";
            IReadOnlyList<string> caveats = result.HasNearMiss || result.IsOutOfPlace ? verdict.OnPage.Details : [];
            string headline = $"Missed the deadline of {Instant(formation.Controller.Deadline)}";
            verdict = new(verdict.Status, new(Tone.Warning, headline, [$"{when} {word}", .. caveats]));
        }

        string[] first = diagnosis is null ? [] : [$"Why: {diagnosis.Why}", $"Try: {diagnosis.Advice}"];
        string[] last = result.HasSettledLate ? ["That is in the last 5% of the run, too late to see it stay."] : [];
        string[] details = [.. first, .. verdict.OnPage.Details.Where(detail => detail != diagnosis?.Why), .. last];
        return new(verdict.Status, verdict.OnPage with { Details = details }) { Diagnosis = diagnosis };
    }

    private static RunVerdict OfEnd(Formation formation, IReadOnlyList<string> states, RunResult result)
    {
        string radius = Number(formation.SettlingRadius), start = Number(result.InitialError);
        string bound = formation.Tolerance is null ? Plain(formation.SettlingRadius) : "metrics.tolerance";
        return result switch
        {
            { Failure: { } failure } => new(
                $"diverged at {Time(failure.Time)}; the output up to then is kept",
                new(Tone.Bad, $"Diverged at {Instant(failure.Time)}", failure.Message)),
            { Status: RunStatus.Collided } => new(
                $"collided (closer than safety.distance = {Plain(formation.Controller.Safety.Distance!.Value)})",
                new(Tone.Bad, "Collided", Closest(formation, result))),
            { Breach: { } breach } => new(
                $"out-of-bounds ({Describe(breach, states)})",
                new(Tone.Bad, breach.State is null ? "Too fast" : "Out of bounds", $"In this run, {Describe(breach, states)}.")),
            { Silence: { } silence } => new(
                "unsettled (not all robots were measured to the end)", new(Tone.Warning, "Not seen to settle", silence)),
            { HasNearMiss: true, SettlingTime: { } time, MinSeparation: { } pair } => new(
                $"near miss: followers {pair.First} and {pair.Second} passed {Plain(pair.Distance)} apart, "
                + $"though χ settled at {Time(time)}",
                new(
                    Tone.Warning,
                    $"Settled at {Instant(time)}, after a near miss",
                    $"{Closest(formation, result)} Nothing keeps the followers apart without safety.distance.")),
            { IsOutOfPlace: true, SettlingTime: { } time, PositionError: { } distance } => new(
                $"out of place: followers are up to {Plain(distance)} from their slots, though χ settled at {Time(time)}",
                new(
                    Tone.Warning,
                    "Followers are out of place",
                    $"The team's error ‖χ‖ was within {radius} from {Instant(time)} on, but followers were up to {Number(distance)} "
                    + "from their slots in the last 40% of the run. χ hides errors that add up along the graph.")),
            { SettlingTime: { } time } => new(
                $"settled at {Time(time)} (error within {bound} from then on)",
                new(
                    IsStrained(result) ? Tone.Warning : Tone.Good,
                    time == 0 ? "Stayed in formation" : $"Settled at {Instant(time)}",
                    formation.Tolerance is not null
                        ? $"Every follower was within the tolerance of its slot from {Instant(time)} to the end of the run."
                    : time == 0 ? $"The team's error ‖χ‖ was within {radius} for the whole run."
                    : $"The team's error ‖χ‖ began at {start}, and was within {radius} from {Instant(time)} to the end of the run.")),
            _ => new(
                $"unsettled (error above {bound} at the end)",
                new(
                    Tone.Warning,
                    "Did not settle",
                    formation.Tolerance is not null ? "At the end, some follower was out of place by more than the tolerance."
                    : $"The team's error ‖χ‖ began at {start} and ended at {Number(result.FinalError)}, "
                        + $"above the settling radius of {radius}.")),
        };
    }

    private static string Describe(Breach breach, IReadOnlyList<string> states) =>
        $"follower {breach.Follower} reached {(breach.State is { } state ? $"{states[state]} =" : "a speed of")} "
        + $"{Wording.Number(breach.Value, 5)} at {Plain(breach.Time)} s, beyond {Plain(breach.Limit)}";

    private static bool IsStrained(RunResult result) =>
        result.HasSettledLate || result.Agents.Any(agent => (agent.OverpoweredTime ?? agent.NoSafeCommandTime) is not null);

    private static string Closest(Formation formation, RunResult result)
    {
        (Separation? pair, Clearance? clearance) = (result.MinSeparation, result.MinClearance);
        string asked = formation.Controller.Safety.Distance is { } distance ? $", where safety.distance is {Number(distance)}" : "";
        return pair is not null && !(asked.Length > 0 && clearance?.Distance < pair.Distance)
            ? $"Followers {pair.First} and {pair.Second} were {Number(pair.Distance)} apart at {Instant(pair.Time)}{asked}."
            : $"Follower {clearance!.Follower} was {Number(clearance.Distance)} from {clearance.Other} "
                + $"at {Instant(clearance.Time)}{asked}.";
    }

    private static string Plain(double value) => Wording.Number(value, 4);

    private static string Time(double value) => $"{Wording.Number(value)} s";
}
