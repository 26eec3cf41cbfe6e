using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>Where a <see cref="Refinement"/> starts: regressions on windows, which need no start themselves.</summary>
internal static class FirstGuess
{
    /// <summary>The longest delay that is looked for, as a share of a typical stretch.</summary>
    private const double LongestDelay = 0.3;

    /// <summary>Each delay that is tried exceeds the last by a row, a quarter of a window or this share, whichever is most.</summary>
    private const double DelayGrowth = 0.1;
    private const int Nodes = 32, LoadRows = 10;

    /// <summary>
    /// The delay under which the windows fit best, and whether they do so with inputs of 0 before the log. A periodic input fits again
    /// after each half period, so a longer delay must beat a shorter one by more than chance would.
    /// </summary>
    public static (double Delay, bool StartsIdle) Delay(Recording recording, Lifting lifting, double window, InputHold hold)
    {
        (double, bool) best = (0, false);
        double least = double.PositiveInfinity, longest = LongestDelay * recording.TypicalStretch() * recording.MeanStep;
        for (double delay = 0; delay <= longest; delay += Math.Max(Math.Max(recording.MeanStep, window / 4), DelayGrowth * delay))
        {
            foreach (bool startsIdle in (bool[])[false, true])
            {
                IntegralWindows windows =
                    new(startsIdle ? Excerpt.FromIdle(recording) : recording, lifting, window, new(delay), overlap: 2);
                double misfit = new WindowMoments(windows, hold).Unexplained().Sum(share => Math.Log(share + 1e-9));
                if (misfit < least - (4.0 / windows.CountSeparate()))
                {
                    best = (delay, startsIdle);
                    least = misfit;
                }
            }
        }

        return best;
    }

    /// <summary>
    /// The regressions on windows of one row, which suit coarse samples; of the given length; and of more, which suit noise.
    /// </summary>
    public static IEnumerable<Hypothesis> At(
        Parameters parameters, Recording part, double window, double delay, InputHold hold, NoiseLevels noise)
    {
        foreach (double length in (double[])[part.Period, window, 3 * window])
        {
            WindowMoments moments = new(new(part, parameters.Lifting, length, new(delay)), hold);
            LiftedModel model = moments.Solve(moments.All) with { Latency = new(delay) };
            yield return new(WithKnownRows(model, part), hold, noise);
            yield return new(WithKnownRows(Unwarped(model, parameters.Slopes, part.Period), part), hold, noise);
        }
    }

    /// <summary>The sensors' noise as the samples show it, and all that the regression misses as noise on the rates.</summary>
    public static NoiseLevels Noise(Recording recording, ValidatedFit regression) => new(
        recording.States,
        [
            .. recording.NoiseVariances.Select((variance, i) => variance + Math.Pow(Likelihood.Resolution * recording.Spread[i], 2)),
            .. regression.Error.Select((error, i) =>
                Math.Pow(Math.Min(error, regression.RateSpread[i]) + (Likelihood.Resolution * regression.RateSpread[i]), 2)
                    * regression.Windows.Length),
            1,
        ]);

    /// <summary>
    /// Loads of several paces, on the rates or at the inputs, that take the place of most of the white noise. That noise has stood in for
    /// the load at about the load's own pace.
    /// </summary>
    public static IEnumerable<NoiseLevels> Loads(Recording recording, Hypothesis plain)
    {
        (int n, int m) = (recording.States, recording.Inputs);
        double[] process = plain.Noise.Variances[plain.Noise.OfProcess];
        double AtInput(int l) => Enumerable.Range(0, n).Sum(i => process[i] / Math.Pow(recording.Spread[i], 2))
            / Enumerable.Range(0, n).Sum(i => Math.Pow(plain.Model.B[(i * m) + l] / recording.Spread[i], 2) + 1e-100);
        return
            from rows in (double[])[10, 100, 1000]
            from share in (double[])[0.01, 1]
            let time = rows * recording.Period
            let pace = 1 / (time * LoadRows * recording.Period)
            select new NoiseLevels(n, [
                .. plain.Noise.Scaled(plain.Noise.OfProcess, 0.1).Variances,
                .. process.Select(level => share * pace * level),
                .. Enumerable.Range(0, m).Select(l => 0.01 / share * pace * AtInput(l)),
            ])
            { LoadTime = time };
    }

    private static LiftedModel WithKnownRows(LiftedModel model, Recording recording)
    {
        LiftedModel known = model.Copy();
        foreach (DerivedRate rate in recording.Rates)
        {
            if (rate.Source is { } source)
            {
                known.Constant[source] = 0;
                Array.Clear(known.A, source * model.Features, model.Features);
                Array.Clear(known.B, source * model.Inputs, model.Inputs);
                known.A[(source * model.Features) + rate.State] = 1;
            }
        }

        return known;
    }

    /// <summary>
    /// The trapezoidal rule finds Z = tanh(Ah/2) in place of Ah/2, and the same equilibria. So the true rate is the fitted one times
    /// atanh(Z)/Z = ∫₀¹ (I - s²Z²)⁻¹ ds.
    /// </summary>
    private static LiftedModel Unwarped(LiftedModel model, double[] slopes, double period)
    {
        int n = model.States;
        double[] jacobian = model.Jacobian(slopes), square = new double[n * n], term = new double[n * n], factor = new double[n * n];
        Dense.Multiply(square, jacobian, jacobian, n, n);
        Lu lu = new(n);
        for (int node = 0; node < Nodes; node++)
        {
            Dense.SetScaled(term, -Math.Pow((node + 0.5) / Nodes * period / 2, 2), square);
            Dense.AddToDiagonal(term, n, 1);
            if (!lu.Factor(term))
            {
                return model;
            }

            lu.Invert(term);
            Dense.AddScaled(factor, 1.0 / Nodes, term);
        }

        LiftedModel unwarped = model.Copy();
        Dense.Multiply(unwarped.Constant, factor, model.Constant, n, 1);
        Dense.Multiply(unwarped.A, factor, model.A, n, model.Features);
        Dense.Multiply(unwarped.B, factor, model.B, n, model.Inputs);
        return unwarped;
    }
}
