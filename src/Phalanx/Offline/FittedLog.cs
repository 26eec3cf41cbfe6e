namespace Phalanx.Offline;

/// <summary>The model of a recording, and how well it predicts what it was not fitted to.</summary>
/// <param name="Fit">The model, judged on windows.</param>
/// <param name="Excitation">How well the log tells the columns apart.</param>
/// <param name="Findings">Why the model deserves no controller, if so.</param>
internal sealed record FittedLog(ValidatedFit Fit, Excitation Excitation, Finding[] Findings)
{
    /// <summary>Null if the log has too little in it for a model.</summary>
    public HeldOutSimulation? Simulation { get; init; }

    /// <summary>The windows that were neither fitted nor validated on; see <see cref="Outliers"/>.</summary>
    public Window[] SetAside { get; init; } = [];

    /// <summary>Whether the model is the most likely one, and not just the regression on windows.</summary>
    public bool IsRefined { get; init; }

    /// <summary>What the fit puts down to noise and to a load; null without a simulation.</summary>
    public NoiseLevels? Noise { get; init; }

    /// <summary>The bad fits that are put down to the load, unless a term is found that the model lacks.</summary>
    public Finding[] DueToLoad { get; init; } = [];

    /// <summary>Regresses on windows and, if the data have enough in them, goes on to a <see cref="ModelSearch"/>.</summary>
    public static FittedLog Of(Recording recording, OfflineOptions options)
    {
        InputHold? knownHold = options.Hold ?? (recording.HasSteppedInputs() ? InputHold.Held : null);
        IntegralWindows windows = new(recording, options.Lifting, WindowLength.Choose(recording, options));
        ValidatedFit fit = knownHold is { } known
            ? new(windows, known)
            : Better(new(windows, InputHold.Held), new(windows, InputHold.Sampled));
        Excitation excitation = new(windows);
        return DataReview.OfData(fit, excitation) is [_, ..] lacking
            ? new(fit, excitation, lacking)
            : new ModelSearch(recording, options, fit, excitation).Run(mayChangeHold: knownHold is null);
    }

    /// <summary>Compares the products of the states' errors, so that neither units nor one noisy state decide.</summary>
    private static ValidatedFit Better(ValidatedFit first, ValidatedFit second)
    {
        static double Misfit(ValidatedFit fit) => fit.Explained.Sum(share => Math.Log(1 - share + 1e-12));
        return Misfit(second) < Misfit(first) ? second : first;
    }
}
