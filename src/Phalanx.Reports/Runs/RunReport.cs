using Phalanx.Analysis;
using Phalanx.Control;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using Phalanx.Simulation;

namespace Phalanx.Reports.Runs;

/// <summary>The report of one run. Give <see cref="Observe"/> every snapshot, then <see cref="Build"/> the page.</summary>
internal sealed class RunReport(RunSubject subject)
{
    private const int MostNotes = 12, MostSuspects = 20;
    private RunRecorder? _record;

    public void Observe(Snapshot snapshot) => (_record ??= new(snapshot, subject.Drawn)).Observe(snapshot);

    public Page Build(RunResult result, Verdict verdict, Certification? certification = null)
    {
        Page page = new(subject.Name) { Subtitle = RunOutcome.Subtitle(subject) };
        if (_record is null)
        {
            page.Verdict =
                new(Tone.Bad, "Stopped before the first step", [.. subject.Notes.Prepend(result.Failure?.Message).OfType<string>()]);
            return page;
        }

        RecordedRun run = new(subject, _record, result);
        RunCharts charts = new(run);
        page.Verdict = RunOutcome.Complete(verdict, run);
        page.KeyFigures.AddRange(RunOutcome.KeyFigures(run));
        AddPlayback(page.Section("Playback"), run, charts);
        page.Section("Tracking")
            .Text("The true states. " + run.Formation.Graph?.Leaders switch
            {
                null => "A follower in its slot runs beside the leader, at the distance of its offset.",
                [] => "There is no leader, and the followers have only to agree.",
                var leaders => $"The others' slots are mixtures of {run.NameOf(leaders).ToLowerInvariant()}, which lead.",
            })
            .Charts(charts.Tracking());
        AddErrors(page.Section("Errors"), run, charts);
        if (_record.Columns.HasBeliefs)
        {
            page.Section("Estimates")
                .Text("A controller's estimate of its own state, against the true one. Without an estimator it is the measurement.")
                .Charts(charts.Beliefs(run.Featured[0]))
                .Charts(charts.BeliefErrors());
        }

        if (TrafficCharts.Of(run).ToList() is [_, ..] traffic)
        {
            page.Section("Messages").Charts(traffic);
        }

        AddControllers(page, run, charts);
        page.Section("Commands")
            .Text("The limit binds the command, probing and compensation included. An injected signal is added after it." + charts.Probing)
            .Charts(charts.Commands());
        AddAttacks(page, run, charts);
        if (charts.Disturbances().ToList() is [_, ..] disturbances)
        {
            page.Section("Disturbances").Text("The true disturbance ω, which no controller sees.").Charts(disturbances);
        }

        if (certification is { Team.Count: > 0 } or { Followers.Count: > 0 })
        {
            CertificateTables.AddTo(page.Section("Certificates"), run, certification);
        }

        return page;
    }

    private static void AddPlayback(Section section, RecordedRun run, RunCharts charts)
    {
        if (run.Record.IsCrowd)
        {
            section.Text(
                "In colour: the followers with the largest late error"
                + (run.Attacks.Count > 0 ? ", including the worst of those attacked" : "")
                + $". In the charts, a grey band spans all {Format.Count(run.Count)}.");
        }

        section.Add(new Playback(run, charts.TeamError()));
    }

    private static void AddErrors(Section section, RecordedRun run, RunCharts charts)
    {
        // Around a resting origin the formation errors are the states, which are charted already, unless they wrap.
        bool isAtOrigin = run.Formation is { Angles.Count: 0, HasShiftedSlots: false }
            && Enumerable.Range(0, run.Subject.States.Count).All(j => run.Record.Leader(j).Values.All(value => value == 0))
            && run.Formation.Followers.All(one => one.MovingOffset is null && (one.Offset?.All(value => value == 0) ?? true));
        section
            .Text("A controller sees only its coordination error χᵢ, the weighted sum of its disagreements with those it hears. "
                + "The formation error is its true displacement from its slot" + (run.Formation.HasShiftedSlots ? "" : ", e = x − x₀ − h")
                + (isAtOrigin ? ", which here is the state itself." : "."))
            .Charts(run.Count > 1 ? [charts.FollowerErrors()] : [])
            .Charts(isAtOrigin ? [] : charts.FormationErrors())
            .Table(RunTables.Followers(run));
    }

    private static void AddControllers(Page page, RecordedRun run, RunCharts charts)
    {
        IReadOnlyList<ControllerReport> agents = run.Result.Agents;
        if (agents.Count == 0)
        {
            page.Section("Controllers")
                .Text("The controllers ran in other processes, and sent no final report.")
                .Charts(charts.Weights());
            return;
        }

        List<Chart> learning = [.. charts.ResidualAndExcitation()];
        string[] notes = [.. RunOutcome.ControllerNotes(run).Take(MostNotes)];
        if (run.Subject.Kind is ControllerKind.None or ControllerKind.Custom && notes.Length == 0)
        {
            return;
        }

        Section section = page.Section(learning.Count > 0 ? "Learning" : "Controllers");
        if (charts.Weights().ToList() is [_, ..] weights)
        {
            section.Text("Each follower takes its command from a learned value V = Wᵀφ(χ). These are the weights W in use.")
                .Charts(weights);
        }

        section.Charts(learning);
        if (RunTables.PolicyCosts(run) is { Rows.Count: > 0 } costs)
        {
            section.Subheading("Cost before and after learning")
                .Text("Estimated, not observed: each policy is rolled out on the follower's final model from its first χ, with its "
                    + "neighbours in their slots. The initial policy is the given one, or else the Riccati gain with which probing ended.")
                .Table(costs);
        }

        if (run.Subject is { Kind: ControllerKind.Irl, IsFrozen: false })
        {
            section.Subheading("Policy updates")
                .Text("A guard accepts a new policy only if it does no worse on the identified model. "
                    + "A fall-back is a return to a safe policy, after measurements contradicted that model.")
                .Table(RunTables.Guard(run));
        }

        if (ActuatorFigure.FoundBy(agents) is [_, ..] figures)
        {
            section.Subheading("The actuators, as identified")
                .Text("Each follower's own estimates. An input gain is the factor found on a column of the nominal g.")
                .Table(RunTables.Actuators(run, figures));
        }

        if (notes.Length > 0)
        {
            section.Subheading("Notes from the controllers").List(notes);
        }

        if (run.Subject.Kind == ControllerKind.Custom)
        {
            return;
        }

        (section.Blocks.OfType<ChartGrid>().Any(grid => grid.Charts.Count > 0) ? section.Folded("Final feedback gains") : section)
            .Text("The gain −∂u/∂χ of each final policy, at χ = 0.")
            .Table(RunTables.Gains(run));
    }

    private static void AddAttacks(Page page, RecordedRun run, RunCharts charts)
    {
        bool hasAlarms = run.Result.Agents.Any(agent => agent.AlarmTime is not null);
        Accusation[] accusations = Accusation.Among(run.Result.Agents);
        if (run.Attacks.Count == 0 && !hasAlarms && accusations.Length == 0)
        {
            return;
        }

        Section section = page.Section("Attacks");
        (run.Attacks.Count > 0 ? section.Table(RunTables.Attacks(run)) : section.Text("No attack was staged."))
            .Charts(charts.Injections());
        if (accusations.Length > 0)
        {
            section.Subheading("Suspects")
                .Text("These messages contradicted their own rates, or a better-confirmed leader state. The fault may lie with the sender "
                    + "or with the link. A suspect is left out until it agrees with the other neighbours again.")
                .Table(RunTables.Suspects(run, accusations.Take(MostSuspects)));
        }

        if (!hasAlarms)
        {
            return;
        }

        section.Subheading("Detection")
            .Text("Each follower decides from its own data, and estimates the injection while its alarm is on. "
                + "The estimate is what its model leaves unexplained, so any error of that model is in it too.")
            .Table(RunTables.Alarms(run))
            .Text("An alarm ends when its cause does, or once a step has lasted and is taken as the new load.")
            .Table(RunTables.EveryAlarm(run));

        // The input that was hit hardest is shown; the others are a click away.
        int[] inputs =
            [.. Enumerable.Range(0, run.Subject.Inputs.Count).OrderByDescending(l => run.Record.Peak(run.Record.Columns.Attack + l))];
        section.Charts(charts.Estimates(inputs[0]));
        foreach (int input in inputs.Skip(1).Where(input => charts.Estimates(input).Any()))
        {
            section.Folded($"Estimates for {run.Subject.Inputs[input]}").Charts(charts.Estimates(input));
        }
    }
}
