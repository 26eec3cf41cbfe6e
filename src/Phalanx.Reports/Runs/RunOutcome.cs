using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Reports.Pages;
using Phalanx.Simulation;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Runs;

/// <summary>The top of a run's report: what happened, in words and in a few numbers.</summary>
internal static class RunOutcome
{
    private const int MostNotes = 4;
    private const int MostAttacks = 3;
    private const double AtLimit = 0.999;

    public static string Subtitle(RunSubject subject)
    {
        Formation formation = subject.Formation;
        return string.Join(
            " · ",
            Count(formation.Followers.Count, "follower"),
            $"controller {subject.Controller}",
            $"{Instant(formation.Duration)} in steps of {Instant(formation.Step)}",
            FormattableString.Invariant($"seed\u00A0{formation.Seed}"));
    }

    /// <summary>The verdict, with what else the reader should know of the run.</summary>
    public static Verdict Complete(Verdict verdict, RecordedRun run)
    {
        RunResult result = run.Result;
        int[] overpowered = [.. result.Agents.Where(agent => agent.OverpoweredTime is not null).Select(agent => agent.Id)];
        int[] braked = [.. result.Agents.Where(agent => agent.NoSafeCommandTime is not null).Select(agent => agent.Id)];
        List<string> details = [.. verdict.Details];
        if (result.HasCollided == false && (result.MinSeparation is not null || result.MinClearance is not null))
        {
            details.Add($"The safety distance of {Number(run.Formation.Controller.Safety.Distance)} was kept throughout.");
        }

        if (braked.Length > 0)
        {
            string since = Instant(result.Agents.Min(agent => agent.NoSafeCommandTime));
            details.Add($"{run.NameOf(braked)}: found no safe command and braked, first at {since}.");
        }

        details.AddRange(run.Attacks.Count > MostAttacks
            ? [$"{Count(run.Attacks.Count, "attack")} were staged, the first at {Instant(run.Attacks.Min(attack => attack.Start))}."]
            : run.Attacks.Select(attack => Sentence(run, attack)));
        if (overpowered.Length > 0)
        {
            string first = Instant(result.Agents.Min(agent => agent.OverpoweredTime));
            details.Add($"{run.NameOf(overpowered)}: overpowered, first at {first}. The estimated attack went beyond the input limit.");
        }

        details.AddRange(Accusation.Among(result.Agents).Take(MostAttacks).Select(one =>
            $"{run.NameOf(one.Accusers)} found false messages from {one.Name}, first at {Instant(one.Time)}."));
        IEnumerable<string> causes = result.Status == RunStatus.Settled ? [] : ControllerNotes(run);
        IEnumerable<string> unsaid = result.Notes.Where(note => !details.Any(detail => detail.EndsWith(note, StringComparison.Ordinal)));
        return verdict with { Details = [.. details, .. unsaid, .. run.Subject.Notes.Concat(causes).Take(MostNotes)] };
    }

    /// <summary>The controllers' notes, each once, with the followers that it is about.</summary>
    public static IEnumerable<string> ControllerNotes(RecordedRun run) => run.Result.Agents
        .SelectMany(agent => agent.Notes.Select(note => (agent.Id, Note: note)))
        .GroupBy(entry => entry.Note, entry => entry.Id)
        .OrderByDescending(group => group.Count())
        .Select(group => $"{group.Key} ({run.NameOf([.. group])})");

    public static IEnumerable<KeyFigure> KeyFigures(RecordedRun run)
    {
        RunResult result = run.Result;
        IReadOnlyList<ControllerReport> agents = result.Agents;
        string goal = run.Formation.Tolerance is null ? $"to ‖χ‖ ≤ {Number(run.Formation.SettlingRadius)}" : "to within the tolerance";
        yield return new("Settling time", Instant(result.SettlingTime), goal);
        if (result.HasMetDeadline is { } isMet)
        {
            string deadline = Instant(run.Formation.Controller.Deadline);
            yield return new("Deadline", deadline, isMet ? "met" : "missed", isMet ? Tone.Neutral : Tone.Warning);
        }

        yield return new("Steady error", Number(result.SteadyError), "largest ‖χ‖, last 40%");
        Tone placing = result.IsOutOfPlace ? Tone.Warning : Tone.Neutral;
        yield return new("Position error", Number(result.PositionError), "farthest from a slot, last 40%", placing);
        double? distance = run.Formation.Controller.Safety.Distance;
        if (result.MinSeparation is var (least, first, second, when))
        {
            Tone tone = least < distance ? Tone.Bad : result.HasNearMiss ? Tone.Warning : Tone.Neutral;
            yield return new("Least separation", Number(least), $"followers {first} and {second}, at {Instant(when)}", tone);
        }

        if (result.MinClearance is { } clearance)
        {
            string who = $"follower {clearance.Follower}, {clearance.Other}, at {Instant(clearance.Time)}";
            yield return new("Least clearance", Number(clearance.Distance), who, clearance.Distance < distance ? Tone.Bad : Tone.Neutral);
        }

        double share = Enumerable.Range(1, run.Count).Max(run.PeakShare);
        InputRange[] ranges = [.. run.Formation.Followers.SelectMany(follower => follower.Ranges).Distinct()];
        string use = !run.Formation.HasSymmetricRanges
            ? share > AtLimit ? "just inside an end of a range" : $"at most {Percent(share)} of the way from mid-range to an end"
            : ranges.Length == 1 ? share > AtLimit ? "just under the limit" : $"{Percent(share)} of the limit"
            : share > AtLimit ? "just under a limit" : $"at most {Percent(share)} of a limit";
        yield return new("Peak command", Number(result.PeakInput, 4), use);
        yield return new("Cost", Number(result.Cost, 4), result.Failure is null ? "∫ Q(χ) + U(u) dt" : "until it diverged");
        if (agents.Any(agent => agent.AlarmTime is not null) || (run.Attacks.Count > 0 && agents.Count > 0))
        {
            yield return Alarms(run);
        }

        if (Accusation.Among(agents) is [var earliest, ..] accusations)
        {
            yield return new("Suspects", Count(accusations.Length), $"first {earliest.Name}, at {Instant(earliest.Time)}", Tone.Warning);
        }

        (int accepted, int rejected, int fallBacks) =
            (agents.Sum(a => a.Accepted), agents.Sum(a => a.Rejected), agents.Sum(a => a.FallBacks));
        if (accepted + rejected + fallBacks > 0)
        {
            yield return new("Policies accepted", Count(accepted), $"{Count(rejected)} rejected, {Count(fallBacks, "fall-back")}");
        }
    }

    /// <summary>A command stays strictly inside its limit, which rounding to 100% would hide.</summary>
    public static string Share(double share) => share > AtLimit ? "> 99.9%" : Percent(share);

    private static string Sentence(RecordedRun run, Attack attack)
    {
        string until = attack.End > run.Record.End ? "on" : $"to {Instant(attack.End)}";
        string targets = run.TargetsOf(attack).ToLowerInvariant(), what = AttackWords.Describe(attack).ToLowerInvariant();
        return $"Attack on {targets}, from {Instant(attack.Start)} {until}: {what}.";
    }

    private static KeyFigure Alarms(RecordedRun run)
    {
        IReadOnlyList<ControllerReport> agents = run.Result.Agents;
        if (!run.Formation.OptionsOf(run.Formation.First).Detects)
        {
            return new("Alarms", "Off", "defense.detect is false");
        }

        int alarms = run.Result.Alarms, early = agents.Count(run.AlarmedEarly);
        string note = early > 0 ? $"{Count(early)} while not under attack"
            : alarms > 0 ? $"first at {Instant(agents.Min(agent => agent.AlarmTime))}"
            : agents.Any(agent => agent.Suspects.Count > 0) ? "false messages are under Suspects"
            : "no attack was noticed";
        return new("Alarms", $"{Count(alarms)} of {Count(run.Count)}", note, early > 0 ? Tone.Warning : Tone.Neutral);
    }
}
