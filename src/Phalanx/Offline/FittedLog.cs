using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>The model of a recording, and how well it predicts what it was not fitted to.</summary>
/// <param name="Fit">The model, judged on windows.</param>
/// <param name="Excitation">How well the log tells the columns apart.</param>
/// <param name="Findings">Why the model deserves no controller, if so.</param>
internal sealed record FittedLog(ValidatedFit Fit, Excitation Excitation, Finding[] Findings)
{
    /// <summary>The multiplications in one pass while the model is searched for, and in one of the last few.</summary>
    private const double SearchWork = 1e7, FinalWork = 5e8;
    private const int FewestRows = 1500, MostSearchRows = 4000, MostFinalRows = 200_000, FewestWindows = 16;

    /// <summary>The share of every rate that the regression explains, from which a load is small; and from which none is sought.</summary>
    private const double SmallLoad = 0.97, NoLoad = 0.999;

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

    /// <summary>
    /// A load can take up any slow misfit, and what is left may then settle nothing. If the model alone leaves little of the rates, the
    /// load is too small to bias it much, and it stands without one.
    /// </summary>
    public static FittedLog Of(Recording recording, OfflineOptions options)
    {
        FittedLog fitted = Of(recording, options, mayHaveLoad: true, out double explained);
        return fitted is { Findings: [_, ..], Noise.HasLoad: true } && explained >= SmallLoad
            && Of(recording, options, mayHaveLoad: false, out _) is { Findings: [] } plain
            ? plain
            : fitted;
    }

    /// <summary>Regresses on windows, looks for a delay, sets outliers aside, refines, and validates.</summary>
    private static FittedLog Of(Recording recording, OfflineOptions options, bool mayHaveLoad, out double explained)
    {
        Lifting lifting = options.Lifting;
        double window = options.Window ?? WindowLength.Choose(recording);
        InputHold? knownHold = options.Hold ?? (recording.HasSteppedInputs() ? InputHold.Held : null);
        IntegralWindows windows = new(recording, lifting, window);
        ValidatedFit fit = knownHold is { } known
            ? new(windows, known)
            : Better(new(windows, InputHold.Held), new(windows, InputHold.Sampled));
        Excitation excitation = new(windows);
        explained = 0;
        if (DataReview.OfData(fit, excitation) is [_, ..] lacking)
        {
            return new(fit, excitation, lacking);
        }

        Parameters parameters = new(recording, lifting) { Stop = options.Stop };
        double work = (recording.States * Math.Pow(parameters.Count, 2) / 2) + 1000;
        double leastRows = Math.Clamp(FewestWindows * window / recording.MeanStep, FewestRows, MostFinalRows);
        int searchRows = (int)Math.Max(Math.Min(SearchWork / work, MostSearchRows), leastRows);
        (double delay, bool startsIdle) = FirstGuess.Delay(Excerpt.Of(recording, searchRows), lifting, window, fit.Hold);
        recording = startsIdle ? Excerpt.FromIdle(recording) : recording;
        fit = delay > 0 ? new(new(recording, lifting, window, new(delay)), fit.Hold) : fit;

        Window[] outliers = Outliers.Find(fit);
        Recording kept = Excerpt.Without(recording, outliers);
        fit = outliers.Length > 0 ? new(new(kept, lifting, window, new(delay)), fit.Hold) : fit;

        explained = fit.Explained.Min();
        NoiseLevels noise = FirstGuess.Noise(recording, fit);
        Recording search = Excerpt.Of(kept, searchRows);
        Recording final = Excerpt.Of(kept, (int)Math.Clamp(FinalWork / work, searchRows, MostFinalRows));
        IEnumerable<IEnumerable<Hypothesis>> guesses =
            new[] { 0, delay }.Distinct().Select(each => FirstGuess.At(parameters, search, window, each, fit.Hold, noise));
        Refinement refinement = new(parameters, fit.FoldMap, search.Stretches);
        Likelihood? peak = parameters.Count <= Refinement.MostUnknowns
            && refinement.From(guesses, mayChangeHold: knownHold is null, mayHaveLoad && explained < NoLoad) is { } found
            ? new Refinement(parameters, fit.FoldMap, final.Stretches).Descend(found, hasDelay: found.Model.Latency.Delay > 0, mostSteps: 3)
            : null;
        Estimate? refined = peak is null ? null : Estimate.Of(parameters, peak);
        if (peak is not null && refined is not null)
        {
            if (peak.Hypothesis.Noise.HasLoad)
            {
                refined = refined.AlsoDoubting(refinement.DoubtOfLoad(peak.Hypothesis));
            }

            Latency latency = refined.Model.Latency;
            windows = latency == fit.Windows.Latency ? fit.Windows : new(kept, lifting, window, latency);
            fit = new(windows, peak.Hypothesis.Hold, refined, fit.FoldMap);
            noise = peak.Hypothesis.Noise.Scaled(.., peak.Scale);
        }

        HeldOutSimulation simulation = new(parameters, final, fit, noise);
        (Finding[] findings, Finding[] dueToLoad) = DataReview.OfModel(fit, simulation, parameters, noise.HasLoad);
        return new(fit, excitation, findings)
        {
            DueToLoad = dueToLoad,
            Simulation = simulation,
            SetAside = outliers,
            IsRefined = refined is not null,
            Noise = noise,
        };
    }

    /// <summary>Compares the products of the states' errors, so that neither units nor one noisy state decide.</summary>
    private static ValidatedFit Better(ValidatedFit first, ValidatedFit second)
    {
        static double Misfit(ValidatedFit fit) => fit.Explained.Sum(share => Math.Log(1 - share + 1e-12));
        return Misfit(second) < Misfit(first) ? second : first;
    }
}
