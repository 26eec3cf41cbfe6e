using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>From a first regression to a log's model: looks for a delay, sets outliers aside, refines, and validates.</summary>
internal sealed class ModelSearch
{
    /// <summary>The multiplications in one pass while the model is searched for, and in one of the last few.</summary>
    private const double SearchWork = 1e7, FinalWork = 5e8;

    private const int FewestRows = 1500, MostSearchRows = 4000, MostFinalRows = 200_000, FewestWindows = 16;

    /// <summary>The share of every rate that the regression explains, from which a load is small; and from which none is sought.</summary>
    private const double SmallLoad = 0.97, NoLoad = 0.999;

    private readonly Parameters _parameters;
    private readonly Excitation _excitation;
    private readonly double _window, _delay;
    private readonly Window[] _outliers;

    /// <summary>The rows without the outliers; and of those, the ones to search on and the ones for the last passes.</summary>
    private readonly Recording _kept, _search, _final;

    private readonly ValidatedFit _regression;
    private readonly NoiseLevels _firstNoise;
    private readonly Refinement _refinement;

    public ModelSearch(Recording recording, OfflineOptions options, ValidatedFit first, Excitation excitation)
    {
        _parameters = new(recording, options.Lifting) { Stop = options.Stop };
        _excitation = excitation;
        _window = first.Windows.Length;
        double work = (recording.States * Math.Pow(_parameters.Count, 2) / 2) + 1000;
        double leastRows = Math.Clamp(FewestWindows * _window / recording.MeanStep, FewestRows, MostFinalRows);
        int searchRows = (int)Math.Max(Math.Min(SearchWork / work, MostSearchRows), leastRows);

        (_delay, bool startsIdle) = FirstGuess.Delay(Excerpt.Of(recording, searchRows), options.Lifting, _window, first.Hold);
        recording = startsIdle ? Excerpt.FromIdle(recording) : recording;
        ValidatedFit delayed = _delay > 0 ? new(WindowsOf(recording, new(_delay)), first.Hold) : first;
        _outliers = Outliers.Find(delayed);
        _kept = Excerpt.Without(recording, _outliers);
        _regression = _outliers.Length > 0 ? new(WindowsOf(_kept, new(_delay)), first.Hold) : delayed;

        _firstNoise = FirstGuess.Noise(recording, _regression);
        _search = Excerpt.Of(_kept, searchRows);
        _final = Excerpt.Of(_kept, (int)Math.Clamp(FinalWork / work, searchRows, MostFinalRows));
        _refinement = new(_parameters, _regression.FoldMap, _search.Stretches);
    }

    /// <summary>
    /// A load can take up any slow misfit, and what is left may then settle nothing. If the model alone leaves little of the rates, the
    /// load is too small to bias it much, and it stands without one.
    /// </summary>
    public FittedLog Run(bool mayChangeHold)
    {
        double explained = _regression.Explained.Min();
        IEnumerable<IEnumerable<Hypothesis>> guesses = new[] { 0, _delay }.Distinct()
            .Select(delay => FirstGuess.At(_parameters, _search, _window, delay, _regression.Hold, _firstNoise));
        (Hypothesis? best, Hypothesis? withoutLoad) = _parameters.Count <= Refinement.MostUnknowns
            ? _refinement.From(guesses, mayChangeHold, mayHaveLoad: explained < NoLoad)
            : default;
        FittedLog fitted = Validated(best);
        return fitted is { Findings: [_, ..], Noise.HasLoad: true } && explained >= SmallLoad
            && Validated(withoutLoad) is { Findings: [] } plain
            ? plain
            : fitted;
    }

    private IntegralWindows WindowsOf(Recording part, Latency latency) => new(part, _parameters.Lifting, _window, latency);

    /// <summary>Without a refined model, the regression is judged.</summary>
    private FittedLog Validated(Hypothesis? found)
    {
        (ValidatedFit, NoiseLevels)? refined = found is null ? null : Refined(found);
        (ValidatedFit fit, NoiseLevels noise) = refined ?? (_regression, _firstNoise);
        HeldOutSimulation simulation = new(_parameters, _final, fit, noise);
        (Finding[] findings, Finding[] dueToLoad) = DataReview.OfModel(fit, simulation, _parameters, noise.HasLoad);
        return new(fit, _excitation, findings)
        {
            DueToLoad = dueToLoad,
            Simulation = simulation,
            SetAside = _outliers,
            IsRefined = refined is not null,
            Noise = noise,
        };
    }

    /// <summary>The model after the last passes; null if they give no estimate.</summary>
    private (ValidatedFit, NoiseLevels)? Refined(Hypothesis found)
    {
        Likelihood peak = new Refinement(_parameters, _regression.FoldMap, _final.Stretches)
            .Descend(found, hasDelay: found.Model.Latency.Delay > 0, mostSteps: 3);
        if (Estimate.Of(_parameters, peak) is not { } estimate)
        {
            return null;
        }

        estimate = peak.Hypothesis.Noise.HasLoad ? estimate.AlsoDoubting(_refinement.DoubtOfLoad(peak.Hypothesis)) : estimate;
        Latency latency = estimate.Model.Latency;
        IntegralWindows windows = latency == _regression.Windows.Latency ? _regression.Windows : WindowsOf(_kept, latency);
        return (new(windows, peak.Hypothesis.Hold, estimate, _regression.FoldMap), peak.Hypothesis.Noise.Scaled(.., peak.Scale));
    }
}
