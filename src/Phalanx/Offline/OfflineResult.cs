using Phalanx.Analysis;

namespace Phalanx.Offline;

/// <summary>A model learned from a recording and, unless there are findings against it, a controller.</summary>
internal sealed record OfflineResult(
    Recording Recording, OfflineOptions Options, FittedLog Fitted, Suggestions Suggestions, Finding[] Findings, ControllerDesign? Design)
{
    public ValidatedFit Fit => Fitted.Fit;

    public LearningStatus Status => Findings is not [var first, ..] ? LearningStatus.Learned : first.Flaw switch
    {
        Flaw.BadFit or Flaw.MissingState => LearningStatus.BadFit,
        Flaw.CannotHold or Flaw.NotStabilizable => LearningStatus.NoController,
        Flaw.Aliased or Flaw.MaybeAliased or Flaw.TooFast => LearningStatus.Aliased,
        Flaw.Fragile => LearningStatus.Uncertain,
        _ => LearningStatus.PoorExcitation,
    };

    /// <summary>Whether the Riccati start is certified; null without a design.</summary>
    public Certificate? Certificate { get; } = Design is null ? null : StartCertificate.Of(Fitted, Suggestions, Design, Options);

    /// <summary>Fits, validates, reviews and designs. The recording must have at least one stretch.</summary>
    /// <exception cref="SettingException">A setting is out of range or has the wrong size.</exception>
    public static OfflineResult Learn(Recording recording, OfflineOptions options)
    {
        FittedLog fitted = FittedLog.Of(recording, options);
        Suggestions suggestions = Suggestions.For(recording, options, fitted);
        Finding[] findings = fitted.Findings.Length > 0 ? fitted.Findings : DataReview.OfMissingState(fitted.Fit, suggestions.RateOf);
        ControllerDesign? design = null;
        if (findings.Length == 0)
        {
            (design, findings) = Control(recording, options, fitted.Fit);
        }

        return new(recording, options, fitted, suggestions, findings, design);
    }

    private static (ControllerDesign?, Finding[]) Control(Recording recording, OfflineOptions options, ValidatedFit fit)
    {
        OperatingPoint point = OperatingPoint.Choose(fit, recording, options);
        if (Aliasing.Find(fit.Model, point.Jacobian, recording, options.ControlPeriod ?? recording.Period) is { } aliased)
        {
            return (null, [aliased]);
        }

        (ControllerDesign? design, Finding[] findings) = ControllerDesign.Attempt(fit, point, recording, options);
        return (options.MayLowerR ? design?.ForTeam(recording) : design, findings);
    }
}
