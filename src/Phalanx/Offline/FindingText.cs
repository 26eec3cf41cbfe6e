using Phalanx.Files.Input;
using Phalanx.Games;

namespace Phalanx.Offline;

/// <summary>Says why data gave no controller, given the names of the features and then of the inputs.</summary>
internal sealed class FindingText(OfflineResult result, IReadOnlyList<string> columns)
{
    public IEnumerable<string> Reasons => result.Findings.Select(Reason);

    private double Latency => result.Fit.Model.Latency.Total;

    public static string Span(InputRange range) => $"{Number(range.Low)} to {Number(range.High)}";

    public static string Percent(double share) => Wording.Number(100 * share, 3) + "%";

    public static string Number(double value) => Wording.Number(value, 4);

    private string Name(int column) => Wording.Quote(columns[column]);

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
            $"The input {Name(finding.Column)} is collinear with the other columns: only {Percent(finding.Size)} of it is independent. "
            + "Its effect cannot be told from the drift, as happens in closed loop without probing.",
        Flaw.CollinearFeature =>
            $"{Name(finding.Column)} is collinear with the other columns, so its effect cannot be told from theirs.",
        Flaw.BadFit when result.Fit.RateSpread[finding.Column] == 0 =>
            $"{Name(finding.Column)} changes at a constant rate, as a clock or a counter does.",
        Flaw.BadFit =>
            $"On held-out data it explains {(finding.Size > 0 ? $"only {Percent(finding.Size)}" : "none")} of the variation "
            + $"in {Name(finding.Column)} or in its rate; {Percent(DataReview.LeastExplained)} is needed.",
        Flaw.MissingState => $"It follows {Name(finding.Column)} roughly, but not its rate.",
        Flaw.TooFast => $"{Name(finding.Column)} settles from one row to the next, so its own motion is not seen.",
        Flaw.Aliased =>
            $"An oscillation is aliased: the states' rates agree with a period of {Number(finding.Size)} s, "
            + $"and the rows are {Number(result.Recording.ReadingPeriod)} s apart.",
        Flaw.MaybeAliased =>
            $"An oscillation seems to have a period of {Number(finding.Size)} s, but it may be aliased: with rows "
            + $"{Number(result.Recording.ReadingPeriod)} s apart, faster ones fit as well, and need other gains.",
        Flaw.UnclearInput => $"The effect of the input {Name(finding.Column)} cannot be told from none: "
            + $"it is {Wording.Number(finding.Size, 2)} standard errors, and {Number(DataReview.LeastSignificance)} are needed.",
        Flaw.Imprecise => $"The log does not settle {(finding.Column == 1 ? "the inputs' effect" : "the machine's own motion")}: "
            + $"its standard error is {Percent(finding.Size)} of it, and {Percent(DataReview.MostDoubt)} is allowed."
            + (result.Fitted.Noise is { HasLoad: true } ? " A load that was not logged passes for a part of it." : ""),
        Flaw.NeedsMotion => $"No gain stabilises it {(result.Point?.Drifting is [] ? "at rest" : "there")}, "
            + $"but one does at {Name(finding.Column)} = {Number(finding.Size)}.",
        Flaw.DoesNotHold => "The gain is stable near that point, but does not bring the fitted model there.",
        Flaw.CannotHold => $"Holding it takes {Number(finding.Size)} of {Name(finding.Column)}, "
            + $"whose range is {Span(result.Options.InputRange[finding.Column - result.Fit.Model.Features])}.",
        Flaw.NotStabilizable => "No gain stabilises the model there, "
            + $"at this control period{(Latency > 0 ? $" and with inputs that act {Number(Latency)} s late" : "")}.",
        _ => $"The gain would be unstable on {Percent(finding.Size)} of the models within two standard errors of this one.",
    };
}
