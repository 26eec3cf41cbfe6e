namespace Phalanx.Offline;

/// <summary>A term that a model may lack. The format has {0} and {1} for the names of its one or two states.</summary>
internal sealed record CandidateLift(string Format, int First, int Second, Func<double, double, double> Value);

/// <summary>Tries what a poor model may lack, and keeps what helps on held-out data and then gives a fit.</summary>
/// <param name="Lifts">Terms that together remove most of what some state's rate leaves unexplained.</param>
/// <param name="Rates">States whose rates, as further states, give a fit.</param>
/// <param name="Lacking">A state whose rate removes most of its simulation's error, whether or not that gives a fit; or null.</param>
internal sealed record Suggestions(CandidateLift[] Lifts, int[] Rates, int? Lacking)
{
    private const int Rows = 4000;
    private const int MostLifts = 3, MostRates = 2;

    /// <summary>Products grow with the square of the states, and each rate tried is a fit of its own.</summary>
    private const int MostStatesForPairs = 6;
    private const double GoodEnough = 0.98;

    /// <summary>The share of a state's unexplained variance that may be left for a lift to count as a help.</summary>
    private const double Helpful = 0.5;

    private static Suggestions None { get; } = new([], [], null);

    private static (string Format, Func<double, double, double> Value)[] Singles =>
    [
        ("sin({0})", (x, _) => Math.Sin(x)),
        ("cos({0})", (x, _) => Math.Cos(x)),
        ("{0}^2", (x, _) => x * x),
        ("{0}^3", (x, _) => x * x * x),
        ("{0}*abs({0})", (x, _) => x * Math.Abs(x)),
        ("sign({0})", (x, _) => Math.Sign(x)),
        ("sqrt(abs({0}))", (x, _) => Math.Sqrt(Math.Abs(x))),
    ];

    private static (string Format, Func<double, double, double> Value)[] Pairs =>
    [
        ("{0}*{1}", (x, y) => x * y), ("{0}^2*{1}", (x, y) => x * x * y), ("{0}*sin({1})", (x, y) => x * Math.Sin(y)),
        ("{0}*cos({1})", (x, y) => x * Math.Cos(y)),
    ];

    public static Suggestions For(Recording recording, OfflineOptions options, FittedLog fitted)
    {
        bool IsPoor(int i) =>
            fitted.Simulation is { } simulation && !(Math.Min(fitted.Fit.Explained[i], simulation.Explained[i]) >= GoodEnough);
        int[] poor = [.. Enumerable.Range(0, recording.States).Where(IsPoor)];
        if (poor.Length == 0)
        {
            return None;
        }

        Recording part = Excerpt.Of(recording, Rows);
        CandidateLift[] lifts = HelpfulLifts(part, options.Lifting, fitted.Fit, poor);
        if (lifts.Length > 0 && Fits(recording, options with { Lifting = Extended(options.Lifting, lifts) }))
        {
            return new(lifts, [], null);
        }

        double[] simulated = [.. fitted.Simulation!.Explained.Select(share => double.MaxNumber(share, 0))];
        int[] worst =
        [
            .. poor.Where(i => simulated[i] < GoodEnough && part.Rates.All(rate => rate.State != i && rate.Source != i))
                .Where(i => fitted.Noise is not { HasLoad: true } || fitted.Fit.ExplainedOfChanges(i) < DataReview.LeastExplained)
                .OrderBy(i => simulated[i]).Take(Math.Min(MostRates, MostStatesForPairs - part.States)),
        ];
        bool Helps(int i) => WithRates(part, options, [i]) is var (wider, widened)
            && 1 - FittedLog.Of(wider, widened).Simulation?.Explained[i] < (1 - DataReview.LeastExplained) * (1 - simulated[i]);
        if (worst.Where(Helps).Select(i => (int?)i).FirstOrDefault() is not { } lacking)
        {
            return None;
        }

        int[][] trials = worst.Length > 1 ? [[lacking], [.. worst.Order()]] : [[lacking]];
        return new([], trials.FirstOrDefault(rates =>
            WithRates(recording, options, rates) is var (wider, widened) && Fits(wider, widened)) ?? [], lacking);
    }

    private static bool Fits(Recording recording, OfflineOptions options) =>
        FittedLog.Of(recording, options) is { Findings: [], DueToLoad: [] };

    private static CandidateLift[] HelpfulLifts(Recording part, Lifting given, ValidatedFit fit, int[] poor)
    {
        IntegralWindows Windows(CandidateLift[] lifts) =>
            new(part, Extended(given, lifts), fit.Windows.Length, fit.Model.Latency, overlap: 2);
        double Misfit(CandidateLift[] lifts) =>
            new WindowMoments(Windows(lifts), fit.Hold).Unexplained() is var shares ? poor.Sum(i => Math.Log(shares[i] + 1e-9)) : 0;
        CandidateLift[] chosen = [];
        double[] explained = new ValidatedFit(Windows(chosen), fit.Hold).Explained;
        while (chosen.Length < MostLifts && Candidates(part).Any())
        {
            CandidateLift[] trial = Candidates(part).Select(lift => (CandidateLift[])[.. chosen, lift]).MinBy(Misfit)!;
            double[] after = new ValidatedFit(Windows(trial), fit.Hold).Explained;
            if (!poor.Any(i => explained[i] < GoodEnough && 1 - after[i] < Helpful * Math.Min(1 - explained[i], 1)))
            {
                break;
            }

            chosen = trial;
            explained = after;
        }

        return chosen;
    }

    private static IEnumerable<CandidateLift> Candidates(Recording part)
    {
        // Far beyond any sensor's range, a cube's square would overflow.
        int[] states = [.. Enumerable.Range(0, part.States).Where(j => Math.Max(-part.Low[j], part.High[j]) < 1e30)];
        return
        [
            .. from j in states from form in Singles select new CandidateLift(form.Format, j, j, form.Value),
            .. from j in states
               from k in states
               where j != k && states.Length <= MostStatesForPairs
               from form in Pairs
               select new CandidateLift(form.Format, j, k, form.Value),
        ];
    }

    private static Lifting Extended(Lifting given, CandidateLift[] lifts)
    {
        double[] features = new double[given.Features];
        return new(given.States, given.Features - given.States + lifts.Length, (state, values) =>
        {
            given.Evaluate(state, features);
            features.AsSpan(given.States).CopyTo(values);
            for (int k = 0; k < lifts.Length; k++)
            {
                values[values.Length - lifts.Length + k] = lifts[k].Value(state[lifts[k].First], state[lifts[k].Second]);
            }
        });
    }

    /// <summary>The same rows and options, with the rates of some states as further states.</summary>
    private static (Recording, OfflineOptions) WithRates(Recording part, OfflineOptions options, int[] states)
    {
        // A rate that is inferred from a state is worked out anew, so it arrives with that state's values.
        int n = part.States;
        DerivedRate[] rates =
            [.. part.Rates.Where(rate => rate.Source is not null), .. states.Select((state, k) => new DerivedRate(n + k, state))];
        int[] columns = [.. Enumerable.Range(0, n).Select(j => Array.Find(rates, rate => rate.State == j).Source ?? j)];
        Track Widened(Stretch stretch)
        {
            Track from = stretch.Track, wide = new(n + states.Length, part.Inputs) { Period = from.Period };
            for (int row = stretch.First; row <= stretch.Last; row++)
            {
                wide.Add(
                    from.Time(row), from.Line(row), [.. from.State(row), .. states.Select(j => from.State(row)[j]), .. from.Input(row)]);
                for (int j = 0; j < n; j++)
                {
                    wide.Set(wide.Count - 1, j, from.State(row)[columns[j]], from.IsMeasured(row, columns[j]));
                }
            }

            return wide;
        }

        double[] features = new double[options.Lifting.Features];
        Lifting lifting = new(n + states.Length, features.Length - n, (wide, lifts) =>
        {
            options.Lifting.Evaluate(wide[..n], features);
            features.AsSpan(n).CopyTo(lifts);
        });
        Recording wider = new([.. part.Stretches.Select(Widened)], rates);
        return (wider, options with { Lifting = lifting, Window = null });
    }
}
