using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Games;
using Phalanx.Reports.Runs;
using Phalanx.Simulation;
using Phalanx.Stages.Supervision;

namespace Phalanx.App.Runs;

/// <summary>The few lines that tell a person how a run went, however many followers it had.</summary>
internal static class RunSummary
{
    private const int MostNotes = 8;
    private const int MostListed = 4;

    public static IEnumerable<string> Lines(Scenario scenario, RunResult result, RunVerdict verdict, Certification? certification)
    {
        Formation formation = scenario.Formation;
        (string, string)[] certificates = certification is null ? [] : [("Certificates", CertificateLine.Of(certification))];
        (string, string)[] diagnosis = verdict.Diagnosis is { } found ? [("Why", found.Why), ("Try", found.Advice)] : [];
        IEnumerable<(string Label, string Text)> rows =
        [
            ("Status", verdict.Status),
            .. diagnosis,
            .. Outcome(formation, result),
            .. Controllers(result, scenario.Model),
            .. certificates,
            .. Notes(scenario, result).Where(row => row.Item2 != verdict.Diagnosis?.Why),
            .. Hints(formation, result).Select(hint => ("Hint", hint)),
        ];
        string controller = ReportFile.SubjectOf(scenario).Controller;
        return
        [
            scenario.Name,
            $"{Wording.Count(formation.Followers.Count, "follower")}, {Time(formation.Duration)}, controller {controller}",
            "",
            .. rows.Select(row => $"  {row.Label,-16}{row.Text}"),
        ];
    }

    private static IEnumerable<(string, string)> Outcome(Formation formation, RunResult result)
    {
        if (formation.Controller.Deadline is { } deadline)
        {
            yield return ("Deadline", Time(deadline) + result.HasMetDeadline switch
            {
                true => ", met",
                false when result.Lateness is null =>
                    ", missed without warning; 'phalanx check' estimates the earliest time that the limits allow",
                false => ", missed",
                null => ", after the end of the run",
            });
        }

        if (result.Lateness is { } late)
        {
            yield return ("Declared late", $"at {Time(late.DeclaredAt)}, with an estimated earliest time of {Number(late.EarliestTime)} s");
        }

        if (result.SteadyError is { } steady)
        {
            yield return ("Steady error", $"{Number(steady)} (initial error {Number(result.InitialError)})");
            string measure = formation.Positions.Count > 0 ? "" : ", in all states";
            yield return ("Position error", $"{Number(result.PositionError!.Value)} (farthest from a slot in the last 40%{measure})");
            yield return ("Cost", Number(result.Cost));
        }

        if (formation.Controller.Trigger is not null)
        {
            yield return ("Messages sent", $"in {Wording.Number(100 * result.MessagesSent, 3)}% of the steps");
        }

        if (result.Amplification is { } ratio && formation.IsString)
        {
            yield return ("Amplification", $"{Number(ratio)} (the most error energy of a follower, over that of the one ahead)");
        }

        if (result.MinSeparation is var (least, first, second, when))
        {
            yield return ("Separation", $"{Number(least)} at the least ({Followers([first, second])}, at {Time(when)})");
        }

        if (result.MinClearance is { } clearance)
        {
            string who = $"follower {clearance.Follower} and {clearance.Other}";
            yield return ("Clearance", $"{Number(clearance.Distance)} at the least ({who}, at {Time(clearance.Time)})");
        }

        if (result.PeakSpeed is { } speed)
        {
            yield return ("Peak speed", $"{Number(speed)} (limit {Number(formation.Controller.Safety.Speed!.Value)})");
        }

        if (formation.Controller.Safety.IsOn && result.Agents.Count > 0)
        {
            long changed = result.Agents.Sum(agent => agent.Interventions);
            string arrived = Wording.Number(100 * result.Arrived, 5);
            yield return ("Safety", $"{Wording.Count(changed, "command")} changed; {arrived}% of the followers arrived");
        }

        InputRange[] ranges = [.. formation.Followers.SelectMany(follower => follower.Ranges).Distinct()];
        yield return ("Peak input", ranges switch
        {
            [var (low, high)] when low != -high => $"{Number(result.PeakInput)} (range {Number(low)} to {Number(high)})",
            [var (_, limit)] when Number(result.PeakInput) == Number(limit) && result.PeakInput < limit =>
                $"just under the limit of {Number(limit)}",
            [var (_, limit)] => $"{Number(result.PeakInput)} (limit {Number(limit)})",
            _ => Number(result.PeakInput),
        });
    }

    private static IEnumerable<(string, string)> Controllers(RunResult result, Model model)
    {
        IReadOnlyList<ControllerReport> agents = result.Agents;
        (int accepted, int rejected, int fallBacks) =
            (agents.Sum(a => a.Accepted), agents.Sum(a => a.Rejected), agents.Sum(a => a.FallBacks));
        if (accepted + rejected + fallBacks > 0)
        {
            yield return ("Policy updates", $"{accepted} accepted, {rejected} rejected, {Wording.Count(fallBacks, "fall-back")}");
        }

        foreach (ActuatorFigure figure in ActuatorFigure.FoundBy(agents))
        {
            yield return (figure.Name, Identified(figure, [.. agents.Where(figure.IsFoundBy)]));
        }

        // An agent of an earlier version reports only the time of its first alarm.
        foreach ((string label, bool areLater) in new[] { ("Alarms", false), ("Later alarms", true) })
        {
            if (Events(agents, agent => areLater ? AlarmsOf(agent, areLater).Min(one => (double?)one.Start) : agent.AlarmTime) is { } times)
            {
                Alarm[] alarms = [.. agents.SelectMany(agent => AlarmsOf(agent, areLater)).OrderBy(alarm => (alarm.Kind, alarm.Channel))];
                string places = string.Join(", ", alarms.Select(alarm => alarm.Name(model.States, model.Inputs)).Distinct());
                string state = alarms.Any(alarm => alarm.End is null) ? "still on" : "ended";
                yield return (label, alarms.Length > 0 ? $"{times} ({places}; {state})" : times);
            }
        }

        Accusation[] accusations = Accusation.Among(agents);
        foreach (Accusation one in accusations.Take(MostListed))
        {
            yield return ("Suspect", $"{one.Name}, named by {Followers(one.Accusers)} from {Time(one.Time)} on");
        }

        if (accusations.Length > MostListed)
        {
            yield return ("Suspect", $"{accusations.Length - MostListed} more are in {Summary.Name}.");
        }

        if (Events(agents, agent => agent.OverpoweredTime) is { } overpowered)
        {
            yield return ("Overpowered", overpowered);
        }

        if (Events(agents, agent => agent.NoSafeCommandTime) is { } braking)
        {
            yield return ("No safe command", braking);
        }
    }

    private static IEnumerable<(string, string)> Notes(Scenario scenario, RunResult result)
    {
        // Learning from the model alone is no fault in a run that settled. The report and summary.json still say it.
        IEnumerable<string> ofAgents = result.Agents
            .SelectMany(agent => agent.Notes.Select(note => (agent.Id, Note: note)))
            .Where(entry => result.Status != RunStatus.Settled || entry.Note != LearningNotes.ModelAlone)
            .GroupBy(entry => entry.Note, entry => entry.Id)
            .Select(group => $"{group.Key} ({Followers([.. group])})");
        string[] notes = [.. scenario.Notes, .. result.Notes, .. ofAgents];
        string[] rest = notes.Length > MostNotes ? [$"{notes.Length - MostNotes} more are in {Summary.Name}."] : [];
        return notes.Take(MostNotes).Concat(rest).Select(note => ("Note", note));
    }

    /// <summary>What to try after a run that settled, but not cleanly.</summary>
    private static IEnumerable<string> Hints(Formation formation, RunResult result)
    {
        string remedy = formation.Controller.Relays ? "Pin more followers" : "Set controller.relay = true";
        (bool Applies, string Text)[] hints =
        [
            (result.IsOutOfPlace, $"χ hides errors that add up along the graph. {remedy}; metrics.tolerance judges the slots."),
            (result.HasNearMiss, "Nothing keeps the followers apart. Set safety.distance."),
            (result.HasSettledLate, "It settled only in the last 5% of the run. Raise time.duration to see whether it stays."),
        ];
        return hints.Where(hint => hint.Applies).Select(hint => hint.Text);
    }

    private static string Identified(ActuatorFigure figure, ControllerReport[] agents)
    {
        string Spell(double value) => Wording.Number(value, 3) + figure.Unit;
        double[] all = [.. agents.SelectMany(figure.Of)];
        return "estimated at " + (agents.Length > MostListed
            ? $"{Spell(all.Min())} to {Spell(all.Max())} ({Followers([.. agents.Select(agent => agent.Id)])})"
            : string.Join("; ", agents.Select(agent => $"{string.Join(", ", figure.Of(agent).Select(Spell))} (follower {agent.Id})")));
    }

    /// <summary>A follower's own alarms that began before any had ended, or else the others. Those of links are its suspects.</summary>
    private static IEnumerable<Alarm> AlarmsOf(ControllerReport agent, bool areLater)
    {
        Alarm[] own = [.. agent.Alarms.Where(alarm => alarm.Kind != AlarmKind.Link)];
        double? firstEnd = own.Min(alarm => alarm.End);
        return own.Where(alarm => (alarm.Start > firstEnd) == areLater);
    }

    private static string? Events(IReadOnlyList<ControllerReport> agents, Func<ControllerReport, double?> timeOf)
    {
        int[] ids = [.. agents.Where(agent => timeOf(agent) is not null).Select(agent => agent.Id)];
        return (agents.Min(timeOf), agents.Max(timeOf)) is ({ } first, { } last)
            ? $"{Followers(ids)}, {(first == last ? $"at {Time(first)}" : $"between {Time(first)} and {Time(last)}")}"
            : null;
    }

    private static string Followers(int[] ids) => Wording.Named("follower", ids, most: 6);

    private static string Number(double value) => Wording.Number(value, 4);

    private static string Time(double value) => $"{Wording.Number(value)} s";
}
