using Phalanx.Analysis;

namespace Phalanx.Offline;

/// <summary>A model learned from a recording and, unless there are findings against it, a controller.</summary>
internal sealed record OfflineResult(
    Recording Recording, OfflineOptions Options, ValidatedFit Fit, Excitation Excitation,
    Finding[] Findings, ControllerDesign? Design)
{
    /// <summary>The windows that were neither fitted nor validated on; see <see cref="Knocks"/>.</summary>
    public Window[] SetAside { get; init; } = [];

    /// <summary>Whether the Riccati start is certified; null without a design.</summary>
    public Certificate? Certificate { get; } = Design is null ? null : StartCertificate.Of(Fit, Design, Options);

    /// <summary>Fits, validates, reviews and designs. The recording must have at least one stretch.</summary>
    /// <exception cref="SettingException">A setting is out of range or has the wrong size.</exception>
    public static OfflineResult Learn(Recording recording, OfflineOptions options)
    {
        IntegralWindows windows = new(recording, options.Lifting, options.Window ?? WindowLength.Choose(recording));
        ValidatedFit Fit() =>
            options.Hold is { } hold ? new(windows, hold) : Better(new(windows, InputHold.Held), new(windows, InputHold.Sampled));
        ValidatedFit fit = Fit();
        Window[] setAside = windows.Remove(Knocks.Find(fit));
        fit = setAside.Length > 0 ? Fit() : fit;
        Excitation excitation = new(windows);
        Finding[] findings = DataReview.Of(fit, excitation);
        ControllerDesign? design = null;
        if (findings.Length == 0)
        {
            OperatingPoint point = new(options.OperatingPoint ?? new double[recording.States], fit, options.Lifting, recording);
            (design, findings) = ControllerDesign.Attempt(fit, point, recording, options);
            design = options.FirmsForTeam ? design?.FirmedForTeam(recording) : design;
        }

        return new(recording, options, fit, excitation, findings, design) { SetAside = setAside };
    }

    /// <summary>Compares the products of the states' errors, so that neither units nor one noisy state decide.</summary>
    private static ValidatedFit Better(ValidatedFit first, ValidatedFit second)
    {
        static double Misfit(ValidatedFit fit) => fit.Explained.Sum(share => Math.Log(1 - share + 1e-12));
        return Misfit(second) < Misfit(first) ? second : first;
    }
}
