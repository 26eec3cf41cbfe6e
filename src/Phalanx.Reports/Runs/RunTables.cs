using Phalanx.Control;
using Phalanx.Reports.Pages;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Runs;

/// <summary>The tables of a run's report. Of a large team they list the featured followers.</summary>
internal static class RunTables
{
    public static Table Followers(RecordedRun run) =>
        run.Featured.Aggregate(
            new Table(
                "Follower",
                run.Result.Failure is null ? "Steady ‖χᵢ‖" : "Late ‖χᵢ‖",
                "Peak ‖χᵢ‖",
                run.Formation.HasSymmetricRanges ? "Peak command, of its limit" : "Peak command, from mid-range to an end"),
            (table, id) => table.Row(
                run.CellOf(id), Number(run.Record.LateError(id)), Number(run.Record.Peak(id, Recording.Columns.Chi)),
                RunOutcome.Share(run.PeakShare(id))));

    public static Table PolicyCosts(RecordedRun run)
    {
        static string Cost(double? cost) => cost is null ? "does not converge" : Number(cost, 4);
        return run.FeaturedReports.Where(agent => (agent.StartCost ?? agent.FinalCost) is not null)
            .Aggregate(
                new Table("Follower", "Cost of the initial policy", "Cost of the final policy", "Reduction", "Degree of the critic"),
                (table, agent) => table.Row(
                    run.CellOf(agent.Id),
                    Cost(agent.StartCost),
                    Cost(agent.FinalCost),
                    1 - (agent.FinalCost / agent.StartCost) is { } saved ? Percent(Math.Round(saved, 3) + 0) : "",
                    agent.Grown is { } grown ? $"grown to {Count(grown.Degree)}" : "not grown"));
    }

    public static Table Guard(RecordedRun run)
    {
        Table table = new("Follower", "Accepted", "Rejected", "Fall-backs", "Measured windows", "Model windows");
        void Add(Cell name, params IReadOnlyList<ControllerReport> agents) => table.Row(
            name,
            Count(agents.Sum(agent => agent.Accepted)),
            Count(agents.Sum(agent => agent.Rejected)),
            new(Count(agents.Sum(agent => agent.FallBacks)), agents.Any(agent => agent.FallBacks > 0) ? Tone.Warning : Tone.Neutral),
            Count(agents.Sum(agent => agent.MeasuredWindows)),
            Count(agents.Sum(agent => agent.ModelWindows)));
        foreach (ControllerReport agent in run.FeaturedReports)
        {
            Add(run.CellOf(agent.Id), agent);
        }

        if (run.Record.IsCrowd)
        {
            Add($"All {Count(run.Count)}", run.Result.Agents);
        }

        return table;
    }

    public static Table Gains(RecordedRun run)
    {
        Table table = new(["Follower", "Input", .. run.Subject.States]);
        foreach (ControllerReport agent in run.FeaturedReports)
        {
            foreach ((int input, double[] row) in agent.Gain.Index())
            {
                table.Row([input == 0 ? run.CellOf(agent.Id) : "", run.Subject.Inputs[input], .. row.Select(gain => Number(gain, 4))]);
            }
        }

        return table;
    }

    public static Table Actuators(RecordedRun run, ActuatorFigure[] figures)
    {
        static Cell CellOf(ActuatorFigure figure, ControllerReport agent) =>
            string.Join(", ", figure.Of(agent).Select(value => Number(value) + figure.Unit));
        return run.FeaturedReports.Aggregate(
            new Table(["Follower", .. figures.Select(figure => figure.Name)]),
            (table, agent) => table.Row([run.CellOf(agent.Id), .. figures.Select(figure => CellOf(figure, agent))]));
    }

    public static Table Attacks(RecordedRun run) => run.Attacks.Aggregate(
        new Table("Attack", "On", "From", "Until"),
        (table, attack) => table.Row(
            AttackWords.Describe(attack),
            run.TargetsOf(attack),
            Instant(attack.Start),
            attack.End > run.Record.End ? "the end" : Instant(attack.End)));

    public static Table Suspects(RecordedRun run, IEnumerable<Accusation> accusations)
    {
        Table table = new("Messages from", "Found false by", "First at");
        foreach (Accusation one in accusations)
        {
            table.Row(one.Sender == 0 ? "The leader" : run.NameOf([one.Sender]), run.NameOf(one.Accusers), Instant(one.Time));
        }

        return table;
    }

    public static Table Alarms(RecordedRun run)
    {
        Table table = new("Follower", "Attacked from", "First alarm", "Delay", "Overpowered from");
        foreach (ControllerReport agent in run.FeaturedReports)
        {
            // An injection is what the detector looks for, so a lossy link before it does not count as a delay.
            double? injected = run.InjectedFrom(agent.Id);
            double? attacked = injected is null || agent.AlarmTime < injected ? run.AttackedFrom(agent.Id) : injected;
            Cell delay = run.AlarmedEarly(agent) ? new Cell("not under attack", Tone.Warning)
                : injected is not null && agent.AlarmTime is null ? new Cell("no alarm", Tone.Warning)
                : Instant(agent.AlarmTime - attacked);
            Cell overpowered = new(Instant(agent.OverpoweredTime), agent.OverpoweredTime is null ? Tone.Neutral : Tone.Bad);
            table.Row(run.CellOf(agent.Id), Instant(attacked), Instant(agent.AlarmTime), delay, overpowered);
        }

        return table;
    }

    /// <summary>Each alarm of the followers that are shown.</summary>
    public static Table EveryAlarm(RecordedRun run)
    {
        Table table = new("Follower", "Where", "Raised", "Ended");
        foreach (ControllerReport agent in run.FeaturedReports)
        {
            foreach (Alarm alarm in agent.Alarms)
            {
                string ended = alarm.End is null ? "still on" : Instant(alarm.End);
                table.Row(run.CellOf(agent.Id), alarm.Name(run.Subject.States, run.Subject.Inputs), Instant(alarm.Start), ended);
            }
        }

        return table;
    }
}
