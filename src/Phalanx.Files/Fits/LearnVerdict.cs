using System.Globalization;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Games;
using Phalanx.Offline;
using static Phalanx.Offline.FindingText;

namespace Phalanx.Files.Fits;

/// <summary>Puts the outcome of <c>phalanx learn</c> into words, once, for the terminal, summary.json and the report.</summary>
internal sealed class LearnVerdict(OfflineResult result, LogSet logs, IReadOnlyList<string> lifts)
{
    private readonly string[] _columns = [.. logs.Request.States, .. lifts, .. logs.Request.Inputs];

    /// <summary>The states, then each lift as typed.</summary>
    public IReadOnlyList<string> Features => _columns[..result.Fit.Model.Features];

    /// <summary>A stable word for scripts.</summary>
    public string Status => Keyword.Of(result.Status);

    public string Headline => result.Status switch
    {
        LearningStatus.Learned => "The model fits, and a controller was learned",
        LearningStatus.BadFit => "The model fits badly, so there is no controller",
        LearningStatus.NoController => "The model fits, but no controller can hold this operating point",
        LearningStatus.Aliased => "The rows are too far apart for this machine, so there is no controller",
        LearningStatus.Uncertain => "The model is too uncertain, so there is no controller",
        _ => "The data have too little excitation, so there is no controller",
    };

    /// <summary>What is wrong and how to correct it; empty if there is a controller.</summary>
    public IReadOnlyList<string> Reasons => result.Findings is []
        ? []
        : [.. new FindingText(result, _columns).Reasons, .. Suggested(), .. result.Findings.Select(Advice).Distinct()];

    /// <summary>Lifts that would help, as they are to be typed.</summary>
    public IReadOnlyList<string> SuggestedLifts => [.. result.Suggestions.Lifts.Select(lift => string.Format(
        CultureInfo.InvariantCulture,
        lift.Format,
        LiftExpressions.Reference(_columns[lift.First]),
        LiftExpressions.Reference(_columns[lift.Second])))];

    /// <summary>States that seem to be missing.</summary>
    public IReadOnlyList<string> SuggestedStates => [.. result.Suggestions.Rates.Select(state => $"rate({_columns[state]})")];

    /// <summary>What the user should know before running the controller.</summary>
    public IReadOnlyList<string> Cautions => result.Design is { } design
        ? [.. Standstills(), .. SetAside(), .. InputsOutOfRange(), .. ModelCautions(), .. CautionsFor(design), .. Suggested()]
        : [.. Standstills(), .. SetAside(), .. InputsOutOfRange()];

    private double Latency => result.Fit.Model.Latency.Total;

    private string Name(int column) => Wording.Quote(_columns[column]);

    private string Advice(Finding finding) => finding.Flaw switch
    {
        Flaw.TooShort => "Record for longer, or give a shorter --window.",
        Flaw.Constant when finding.Column >= Features.Count =>
            "Leave such an input out, or record a run in which it varies. The log of a step test must begin before the step.",
        Flaw.MissingState => "Add what is missing; the controller will need it too.",
        Flaw.NeedsMotion => $"Give a moving point: --operating-point {string.Join(',', PointOf(finding).Select(x => Wording.Literal(x)))}.",
        Flaw.DoesNotHold => "Weigh the errors more with --Q, or the inputs less with --R; or choose another --operating-point.",
        Flaw.Imprecise => "Record for longer, with larger and more frequent changes of the reference or of a probing signal.",
        Flaw.TooFast => "Record faster, or leave that state out.",
        Flaw.Constant or Flaw.Duplicate or Flaw.CollinearFeature =>
            "Leave such a column out, or record a run in which it varies on its own.",
        Flaw.BadFit => "Add the missing terms with --lift, such as a sine or a product of states; look for a missing state; "
            + "leave out a part that is unlike the rest, with --from and --until; "
            + (logs.IsOfTeam ? "learn from one machine, with --agent; " : "")
            + "or, if the data are noisy, give a longer --window.",
        Flaw.CannotHold => "Choose another point with --operating-point, or check --input-limit or --input-range.",
        Flaw.Aliased or Flaw.MaybeAliased => "Record again with at least six rows in a period of the fastest oscillation.",
        Flaw.NotStabilizable => "Check that the inputs reach every unstable state, or give a shorter --control-period.",
        Flaw.Fragile => "Record with stronger probing, add missing terms with --lift, or lower --R for a higher gain.",
        _ => "Record again with a probing signal added to each input: stronger, longer, or with more frequencies.",
    };

    private IEnumerable<double> PointOf(Finding need) => result.Point!.State.Select((x, j) => j == need.Column ? need.Size : x);

    private string SayAt(Window first, string text) =>
        logs.Say(new(logs.Files.First(file => file.Tracks.Contains(first.Track)).PlaceOf(first.Track, first.First), text));

    private IEnumerable<string> Standstills() => result.Standstills.Select(standstill =>
    {
        Window first = standstill.Spells[0];
        string level = Wording.Number(first.Track.State(first.MiddleRow)[standstill.State], 4);
        string where = standstill.Kind switch
        {
            StandstillKind.Zero => "is exactly 0, as when tracking is lost",
            StandstillKind.Bottom => $"stands at its lowest, {level}, as on the ground, at an end stop or where a sensor clips",
            StandstillKind.Top => $"stands at its highest, {level}, as at an end stop or where a sensor clips",
            StandstillKind.Frozen => "repeats a reading, as a frozen or clipped sensor does",
            _ => $"stands at {level}, as before a start or after a landing",
        };
        string times = Wording.List(standstill.Spells.Select(spell => $"{Number(spell.Track.Time(spell.First))} s"), most: 5);
        return SayAt(first, $"from {times}, {Name(standstill.State)} {where}. By the other rows the machine would move there. "
            + $"These rows, {Percent((double)standstill.Rows / result.Recording.Samples)} of all, are left out.");
    });

    private IEnumerable<string> SetAside()
    {
        if (result.Fitted.SetAside is [var first, ..] all)
        {
            string times = Wording.List(Window.Runs(all).Select(run => $"{Number(run[0].Middle)} s"), most: 5);
            double share = (double)all.Length / (all.Length + result.Fit.Windows.Count);
            yield return SayAt(
                first,
                $"from {times} the residuals are outliers, as after a disturbance or with a term missing. "
                + $"These windows, {Percent(share)} of all, are left out of the fit and of its score.");
        }
    }

    private IEnumerable<string> Suggested()
    {
        if (SuggestedStates.Count > 0)
        {
            yield return "A state seems to be missing: the model fits with "
                + $"--states '{string.Join(',', logs.Request.States.Concat(SuggestedStates))}'.";
        }

        if (SuggestedLifts.Count > 0)
        {
            yield return "Of the terms that were tried, these fit held-out data far better: "
                + $"{string.Join(' ', SuggestedLifts.Select(lift => $"--lift '{lift}'"))}.";
        }
    }

    private InputRange Logged(int input) =>
        new(result.Recording.Low[result.Recording.States + input], result.Recording.High[result.Recording.States + input]);

    private IEnumerable<string> InputsOutOfRange()
    {
        foreach ((int l, InputRange range) in result.Options.InputRange.Index())
        {
            InputRange logged = Logged(l);
            if (Math.Max(range.Use(logged.Low), range.Use(logged.High)) > 1.001)
            {
                yield return $"{Name(Features.Count + l)} runs from {Span(logged)} in the log, beyond its range of {Span(range)}. "
                    + "The fit takes it as logged; if the actuator clipped it, clip the column too.";
            }
            else if (logged.Low >= 0 && range.Low == -range.High && result.Design is not null)
            {
                yield return $"{Name(Features.Count + l)} is never negative in the log, "
                    + $"but the controller may command down to {Number(range.Low)}. "
                    + $"If the actuator cannot follow, give --input-range 0:{Number(range.High)}.";
            }
        }
    }

    private IEnumerable<string> ModelCautions()
    {
        double[] explained = result.Fitted.Simulation?.Explained ?? [];
        if (result.Fitted.DueToLoad is []
            && Enumerable.Range(0, explained.Length).Where(i => !(explained[i] >= DataReview.LeastExplained)).ToArray() is [_, ..] drifting)
        {
            yield return $"The model predicts the rates, but its simulation drifts from the log in {Wording.List(drifting.Select(Name))}, "
                + "as under a force that was not logged.";
        }

        if (result.Fitted.Noise is { HasLoad: true })
        {
            yield return "Something slow that the log does not record acts on the machine, such as a load, or a term that the model lacks. "
                + "It was estimated beside the model, so that feedback does not bias that."
                + (result.Fitted.DueToLoad is [] ? "" : " It is so strong that the model alone does not reproduce the log.");
        }

        if (!result.Fitted.IsRefined)
        {
            yield return "The model is too large to be refined, or its prediction ran away. It is the regression on windows, "
                + "which noise and coarse rows bias.";
        }
    }

    private IEnumerable<string> CautionsFor(ControllerDesign design)
    {
        OperatingPoint point = design.Point;
        if (point.IsFromLog)
        {
            yield return "The origin is far from the log or cannot be held, "
                + "so the operating point is the equilibrium nearest the log's mean. Choose another with --operating-point.";
        }

        foreach (int l in point.UnloggedInputs)
        {
            yield return $"The holding input of {Name(Features.Count + l)}, {Number(point.HoldingInput[l])}, "
                + $"lies outside the logged inputs, which run from {Span(Logged(l))}.";
        }

        if (design.Period < result.Recording.Period / 2)
        {
            yield return $"The controller acts between the log's rows, which are {Number(result.Recording.Period)} s apart. "
                + "Motion that is faster than they are is not in the model.";
        }

        if (point.Outside.Length > 0)
        {
            yield return $"The operating point lies outside the log in {Wording.List(point.Outside.Select(Name))}, "
                + "so the model is extrapolated. Choose the point with --operating-point.";
        }

        if (point.Drifting.Length > 0)
        {
            yield return $"The operating point is not an equilibrium: no input keeps {Wording.List(point.Drifting.Select(Name))} "
                + $"still there. {(point.Moving is [] ? "The machine rests beside it." : "The scenario's leader moves with that drift.")}";
        }

        if (design.WasSoftened)
        {
            yield return "The gain that the cost asks for is too high for "
                + $"{(Latency > 0 ? "the delay, " : "")}the control period or the model's uncertainty, and was lowered.";
        }

        if (!design.IsCompensated)
        {
            yield return "The controller is saved without compensation, which would take the machine's very late or coarse response "
                + "for a disturbance. A constant disturbance leaves an offset.";
        }

        if (design.WasRLowered)
        {
            yield return $"R was lowered to {Number(design.R[0])}, so that the gain also holds the weakly pinned modes of a team. "
                + "Give --R to choose it yourself.";
        }

        if (design.Region is null)
        {
            yield return "The gain is stable on the linearised model, but some trials on the lifted model did not converge, "
                + "however near they began.";
        }
    }
}
