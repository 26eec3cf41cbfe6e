namespace Phalanx.Offline;

/// <summary>A term that a model may lack. The format has {0} and {1} for the names of its one or two states.</summary>
internal sealed record CandidateLift(string Format, int First, int Second, Func<double, double, double> Value);

/// <summary>Tries what a poor model may lack, and keeps what helps on held-out data.</summary>
/// <param name="Lifts">Terms that together remove most of what some state's rate leaves unexplained.</param>
/// <param name="RateOf">A state whose rate, as one more state, removes most of its simulation's error; or null.</param>
internal sealed record Suggestions(CandidateLift[] Lifts, int? RateOf)
{
    private const int Rows = 4000;
    private const int MostLifts = 3, MostRates = 2;

    /// <summary>Products grow with the square of the states, and each rate tried is a fit of its own.</summary>
    private const int MostStatesForPairs = 6;
    private const double GoodEnough = 0.98;

    /// <summary>The share of a state's unexplained variance that may be left for a lift to count as a help.</summary>
    private const double Helpful = 0.5;

    public static Suggestions None { get; } = new([], null);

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
        CandidateLift[] lifts = HelpfulLifts(part, options.Lifting, fitted.Fit, poor, out bool doSuffice);
        double[] simulated = [.. fitted.Simulation!.Explained.Select(share => double.MaxNumber(share, 0))];
        int? rate = doSuffice ? null : poor.Where(i => simulated[i] < GoodEnough).OrderBy(i => simulated[i]).Take(MostRates)
            .Where(i => 1 - SimulatedWithRate(part, options, i) < (1 - DataReview.LeastExplained) * (1 - simulated[i]))
            .Select(i => (int?)i).FirstOrDefault();
        return new(rate is null ? lifts : [], rate);
    }

    private static CandidateLift[] HelpfulLifts(Recording part, Lifting given, ValidatedFit fit, int[] poor, out bool doSuffice)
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

        doSuffice = chosen.Length > 0 && explained.Min() >= DataReview.LeastExplained;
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

    /// <summary>The share of a state's motion that is simulated once its rate is a state too.</summary>
    private static double SimulatedWithRate(Recording part, OfflineOptions options, int state)
    {
        int n = part.States;
        if (n >= MostStatesForPairs || part.Rates.Any(rate => rate.State == state || rate.Source == state))
        {
            return 0;
        }

        Track Widened(Stretch stretch)
        {
            Track from = stretch.Track, wide = new(n + 1, part.Inputs) { Period = from.Period };
            for (int row = stretch.First; row <= stretch.Last; row++)
            {
                wide.Add(from.Time(row), from.Line(row), [.. from.State(row), from.State(row)[state], .. from.Input(row)]);
                for (int j = 0; j < n; j++)
                {
                    wide.Set(wide.Count - 1, j, from.State(row)[j], from.IsMeasured(row, j));
                }
            }

            return wide;
        }

        double[] features = new double[options.Lifting.Features];
        Lifting lifting = new(n + 1, features.Length - n, (wide, lifts) =>
        {
            options.Lifting.Evaluate(wide[..n], features);
            features.AsSpan(n).CopyTo(lifts);
        });
        Recording wider = new([.. part.Stretches.Select(Widened)], [new(n, state)]);
        return wider.Steps > 0 && FittedLog.Of(wider, options with { Lifting = lifting, Window = null }) is { Simulation: { } simulation }
            ? simulation.Explained[state]
            : 0;
    }
}
