using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>Puts the outcome of <c>phalanx learn</c> into words, once, for the terminal, summary.json and the report.</summary>
internal sealed class LearnVerdict(OfflineResult result, LogSet logs, IReadOnlyList<string> lifts)
{
    private readonly string[] _columns = [.. logs.Request.States, .. lifts, .. logs.Request.Inputs];

    /// <summary>The states, then each lift as typed.</summary>
    public IReadOnlyList<string> Features => _columns[..result.Fit.Model.Features];

    /// <summary>A stable word for scripts.</summary>
    public string Status => Outcome.Status;

    public string Headline => Outcome.Headline;

    /// <summary>What is wrong and how to mend it; empty if there is a controller.</summary>
    public IReadOnlyList<string> Reasons => [.. result.Findings.Select(Reason), .. result.Findings.Select(Advice).Distinct()];

    /// <summary>What the user should know before running the controller.</summary>
    public IReadOnlyList<string> Cautions =>
        [.. SetAside(), .. InputsBeyondLimit(), .. result.Design is { } design ? CautionsFor(design) : []];

    private (string Status, string Headline) Outcome => result.Findings is not [var first, ..]
        ? ("learned", "The model fits, and a controller was learned")
        : first.Flaw switch
        {
            Flaw.BadFit => ("bad-fit", "The model fits badly, so there is no controller"),
            Flaw.CannotHold or Flaw.NotStabilizable =>
                ("no-controller", "The model fits, but no controller can hold this operating point"),
            Flaw.Fragile => ("uncertain", "The model is too uncertain, so there is no controller"),
            _ => ("poor-excitation", "The data have too little excitation, so there is no controller"),
        };

    private static string Percent(double share) => Wording.Number(100 * share, 3) + "%";

    private static string Number(double value) => Wording.Number(value, 4);

    private string Name(int column) => Wording.Quote(_columns[column]);

    private string Reason(Finding finding) => finding.Flaw switch
    {
        Flaw.TooShort =>
            $"The log holds {Wording.Count(result.Fit.Windows.CountSeparate(), "separate window")}, "
            + $"and this model needs {Number(finding.Size)}.",
        Flaw.Constant => $"{Name(finding.Column)} is constant, so its effect cannot be found.",
        Flaw.Duplicate =>
            $"{Name(finding.Column)} duplicates {Name(finding.Other)}, up to a factor and an offset, "
            + "so their effects cannot be told apart.",
        Flaw.CollinearInput =>
            $"The input {Name(finding.Column)} is collinear with the other columns: only {Percent(finding.Size)} of it is its own. "
            + "Its effect cannot be told from the drift, as happens in closed loop without probing.",
        Flaw.CollinearFeature =>
            $"{Name(finding.Column)} is collinear with the other columns, so its effect cannot be told from theirs.",
        Flaw.BadFit when result.Fit.RateSpread[finding.Column] == 0 =>
            $"{Name(finding.Column)} changes at a constant rate, as a clock or a counter does.",
        Flaw.BadFit =>
            $"On held-out data it explains {(finding.Size > 0 ? $"only {Percent(finding.Size)}" : "none")} of the variation "
            + $"in the rate of {Name(finding.Column)}; {Percent(DataReview.LeastExplained)} is needed.",
        Flaw.UnclearInput => $"The effect of the input {Name(finding.Column)} cannot be told from none: "
            + $"it is {Wording.Number(finding.Size, 2)} standard errors, and {Number(DataReview.LeastSignificance)} are needed.",
        Flaw.CannotHold => $"Holding it takes {Number(finding.Size)} of {Name(finding.Column)}, "
            + $"whose limit is {Number(result.Options.InputLimit[finding.Column - Features.Count])}.",
        Flaw.NotStabilizable => "No gain stabilises the model there, at this control period.",
        _ => $"The gain would be unstable on {Percent(finding.Size)} of the models within two standard errors of this one.",
    };

    private string Advice(Finding finding) => finding.Flaw switch
    {
        Flaw.TooShort => "Record for longer, or give a shorter --window.",
        Flaw.Constant or Flaw.Duplicate or Flaw.CollinearFeature =>
            "Leave such a column out, or record a run in which it varies on its own.",
        Flaw.BadFit => "Add the missing terms with --lift, such as a sine or a product of states; look for a missing state; "
            + (logs.IsOfTeam ? "learn from one machine, with --agent; " : "")
            + "or, if the data are noisy, give a longer --window.",
        Flaw.CannotHold => "Choose another point with --operating-point, or check --input-limit.",
        Flaw.NotStabilizable => "Check that the inputs reach every unstable state, or give a shorter --control-period.",
        Flaw.Fragile => "Record with stronger probing, add missing terms with --lift, or lower --R for a firmer gain.",
        _ => "Record again with a probing signal added to each input: stronger, longer, or with more frequencies.",
    };

    private IEnumerable<string> SetAside()
    {
        if (result.SetAside is [var first, ..] all)
        {
            string times = Wording.List(Window.Runs(all).Select(run => $"{Number(run[0].Middle)} s"), most: 5);
            double share = (double)all.Length / (all.Length + result.Fit.Windows.Count);
            yield return logs.Say(new(
                logs.Files.First(file => file.Tracks.Contains(first.Track)).PlaceOf(first.Track, first.First),
                $"from {times} the model misses by far more than elsewhere, as after a push or for want of a term. "
                + $"These windows, {Percent(share)} of all, are left out of the fit and of its score."));
        }
    }

    private IEnumerable<string> InputsBeyondLimit()
    {
        Recording recording = result.Recording;
        foreach ((int l, double limit) in result.Options.InputLimit.Index())
        {
            double peak = Math.Max(recording.High[recording.States + l], -recording.Low[recording.States + l]);
            if (peak > 1.001 * limit)
            {
                yield return $"{Name(Features.Count + l)} reaches {Number(peak)} in the log, beyond its limit of {Number(limit)}. "
                    + "The fit takes it as logged; if the actuator clipped it, clip the column too.";
            }
        }
    }

    private IEnumerable<string> CautionsFor(ControllerDesign design)
    {
        OperatingPoint point = design.Point;
        if (point.Outside.Length > 0)
        {
            yield return $"The operating point lies outside the log in {Wording.List(point.Outside.Select(Name))}, "
                + "so the model is extrapolated. Choose the point with --operating-point.";
        }

        if (point.Drifting.Length > 0)
        {
            yield return $"The operating point is not an equilibrium: no input keeps {Wording.List(point.Drifting.Select(Name))} "
                + "still there. The gain holds a slot that moves with that drift.";
        }

        if (design.WasSoftened)
        {
            yield return "The gain that the cost asks for is too high for the control period, and was lowered. "
                + "Shorten --control-period or raise --R.";
        }

        if (design.WasFirmed)
        {
            yield return $"R was lowered to {Number(design.R[0])}, so that the gain also holds the weakly pinned modes of a team. "
                + "Give --R to choose it yourself.";
        }

        if (design.Region is null)
        {
            yield return "The gain is stable on the linearised model, but some trials on the lifted model did not come home, "
                + "however near they began.";
        }
    }
}
