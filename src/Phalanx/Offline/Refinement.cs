using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Turns first guesses into the most likely model, by Gauss-Newton steps on the innovations of its <see cref="ExtendedKalmanFilter"/>.
/// The model is integrated between the samples, so they may be coarse or missing. A delay, a lag or a load is kept only if the log
/// calls for it.
/// </summary>
internal sealed class Refinement(Parameters parameters, FoldMap folds, List<Stretch> stretches)
{
    /// <summary>The work of a step grows with the square of the unknowns. Beyond this, the regression on windows has to do.</summary>
    public const int MostUnknowns = 400;
    private const int MostSteps = 12;
    private const int MostHalvings = 4;

    /// <summary>A gain in <see cref="Likelihood.Cost"/> below that of one standard error is none.</summary>
    private const double Negligible = 1;

    /// <summary>What one more unknown must gain: as much as four standard errors do.</summary>
    private const double PriceOfUnknown = 16;

    /// <summary>
    /// The most likely model near any group of guesses, and the most likely one without a load; nulls if no guess can predict the log.
    /// </summary>
    public (Hypothesis? Best, Hypothesis? WithoutLoad) From(
        IEnumerable<IEnumerable<Hypothesis>> guesses, bool mayChangeHold, bool mayHaveLoad)
    {
        Likelihood? best = guesses.Select(group => group.Select(Judge).MinBy(guess => guess.Cost)!)
            .Where(guess => double.IsFinite(guess.Cost))
            .Select(guess => Descend(TuneProcess(Descend(guess.Hypothesis)).Hypothesis))
            .MinBy(fitted => fitted.Cost);
        if (best is null)
        {
            return default;
        }

        best = WithLatency(Settle(best), mayChangeHold);
        Likelihood? loaded = mayHaveLoad && WithLoad(best) is { } found ? WithLatency(found, mayChangeHold) : null;
        return ((loaded?.Cost < best.Cost - PriceOfUnknown ? loaded : best).Hypothesis, best.Hypothesis);
    }

    /// <summary>
    /// Under feedback, how the load is thought to wander has a say in the model. This is the best model, and then those that a stronger or
    /// weaker, and a quicker or slower load would give, each brought to about one standard error from the best.
    /// </summary>
    public LiftedModel[] DoubtOfLoad(Hypothesis peak)
    {
        bool hasDelay = peak.Model.Latency.Delay > 0;
        Likelihood best = Descend(peak, hasDelay, mostSteps: 2);
        NoiseLevels noise = peak.Noise;
        return
        [
            best.Hypothesis.Model,
            .. from factor in (double[])[0.5, 2]
               from other in new[] { noise.Scaled(noise.OfLoad, factor), noise with { LoadTime = factor * factor * noise.LoadTime } }
               let trial = Descend(best.Hypothesis with { Noise = other }, hasDelay, mostSteps: 2)
               let share = 2 / Math.Sqrt(Math.Max(trial.Cost - best.Cost, 1))
               select best.Hypothesis.Model.Toward(trial.Hypothesis.Model, share),
        ];
    }

    /// <summary>Gauss-Newton steps, each halved until it gains.</summary>
    public Likelihood Descend(Hypothesis start, bool hasDelay = true, int mostSteps = MostSteps)
    {
        Likelihood best = new(parameters, stretches, start, folds);
        for (int steps = 0; steps < mostSteps && double.IsFinite(best.Cost); steps++)
        {
            NormalEquations equations = NormalEquations.Sum(best.Folds);
            double[] step = BoundedStep(equations, best.Hypothesis.Model.Latency, hasDelay);
            if (Dense.Dot(step, equations.Gradient) < Negligible * best.Scale || Better(best, step) is not { } next)
            {
                break;
            }

            bool hasArrived = next.Cost > best.Cost - Negligible;
            best = next;
            if (hasArrived)
            {
                break;
            }
        }

        return best;
    }

    private static Hypothesis With(Hypothesis hypothesis, Latency latency) =>
        hypothesis with { Model = hypothesis.Model with { Latency = latency } };

    private Likelihood Judge(Hypothesis hypothesis) => new(parameters, stretches, hypothesis);

    /// <summary>A delay that is at 0 and wants to go below stays out of the step.</summary>
    private double[] BoundedStep(NormalEquations equations, Latency latency, bool hasDelay)
    {
        double[] step = equations.Step(parameters.Unknown(hasDelay, latency.Lag > 0));
        return latency.Delay == 0 && step[parameters.Delay] < 0 ? equations.Step(parameters.Unknown(false, latency.Lag > 0)) : step;
    }

    private Likelihood? Better(Likelihood from, double[] step)
    {
        // The step ends where the delay reaches 0, since the rest of it was worked out for a delay beyond.
        LiftedModel model = from.Hypothesis.Model;
        double share = step[parameters.Delay] < 0 ? Math.Min(1.000001 * model.Latency.Delay / -step[parameters.Delay], 1) : 1;
        IEnumerable<double> shares = Enumerable.Range(0, MostHalvings + 1).Select(halvings => Math.ScaleB(share, -halvings));
        return (share < 1 ? shares.Prepend(1) : shares)
            .Select(each => from.Hypothesis with { Model = parameters.Moved(model, step, each) })
            .Select(moved => new Likelihood(parameters, stretches, moved, folds))
            .FirstOrDefault(trial => trial.Cost < from.Cost);
    }

    private Likelihood WithLatency(Likelihood best, bool mayChangeHold) => WithoutDelayIfNeedless(
        mayChangeHold ? BetterHold(WithLagIfNeeded(best), WithLagIfNeeded(WithOtherHold(best))) : WithLagIfNeeded(best));

    /// <summary>Null if no load gains anything. A lag may have stood in for it, so that is left to be found again.</summary>
    private Likelihood? WithLoad(Likelihood plain)
    {
        Likelihood first = FirstGuess.Loads(parameters.Recording, plain.Hypothesis)
            .Select(noise => Tune(Judge(plain.Hypothesis with { Noise = noise }), noise.OfLoad, 10)).MinBy(trial => trial.Cost)!;
        first = TuneProcess(Descend(TuneProcess(first).Hypothesis));
        return first.Cost < plain.Cost - (PriceOfUnknown / 2)
            ? Settle(Descend(With(first.Hypothesis, new(first.Hypothesis.Model.Latency.Total))))
            : null;
    }

    /// <summary>Fits the noise and the model in turn.</summary>
    private Likelihood Settle(Likelihood best)
    {
        for (int round = 0; round < 3; round++)
        {
            best = TuneProcess(best);
            int states = parameters.Recording.States;
            foreach (int k in Enumerable.Range(0, best.Hypothesis.Noise.Variances.Length).Where(k => k != 2 * states))
            {
                best = Tune(best, k..(k + 1), k < states ? 3 : 10);
            }

            if (best.Hypothesis.Noise is { HasLoad: true } levels)
            {
                best = Tune(Tune(best, (noise, factor) => noise with { LoadTime = factor * noise.LoadTime }, 3), levels.OfLoad, 2);
            }

            double before = best.Cost;
            best = Descend(best.Hypothesis);
            if (best.Cost > before - PriceOfUnknown)
            {
                break;
            }
        }

        return best;
    }

    private Likelihood TuneProcess(Likelihood best)
    {
        best = Tune(best, best.Hypothesis.Noise.OfProcess, 10);
        return best.Hypothesis.Model.Latency.Total > 0 ? Tune(best, best.Hypothesis.Noise.OfEarlierInput, 10) : best;
    }

    private Likelihood Tune(Likelihood start, Range which, double factor) => Tune(start, (noise, by) => noise.Scaled(which, by), factor);

    /// <summary>Lowers or else raises something of the noise by a factor, for as long as that gains.</summary>
    private Likelihood Tune(Likelihood start, Func<NoiseLevels, double, NoiseLevels> scaled, double factor)
    {
        Likelihood best = start;
        foreach (double move in (double[])[1 / factor, factor])
        {
            for (int moves = 0; moves < MostSteps; moves++)
            {
                Likelihood trial = Judge(best.Hypothesis with { Noise = scaled(best.Hypothesis.Noise, move) });
                if (!(trial.Cost < best.Cost - Negligible))
                {
                    break;
                }

                best = trial;
            }

            if (best != start)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Commands are held, unless the log says otherwise.</summary>
    private static Likelihood BetterHold(Likelihood one, Likelihood other) =>
        new[] { one, other }.MinBy(each => each.Cost + (each.Hypothesis.Hold == InputHold.Sampled ? PriceOfUnknown : 0))!;

    /// <summary>A held input is half a row later than the line through its samples.</summary>
    private Likelihood WithOtherHold(Likelihood best)
    {
        bool isHeld = best.Hypothesis.Hold == InputHold.Held;
        double delay = Math.Max(best.Hypothesis.Model.Latency.Delay + ((isHeld ? 0.5 : -0.5) * parameters.Recording.Period), 0);
        return Descend(With(best.Hypothesis, new(delay)) with { Hold = isHeld ? InputHold.Sampled : InputHold.Held });
    }

    /// <summary>
    /// A delay that stands in for a lag comes out shorter than it, so the search also starts from a longer one. That start must do
    /// clearly better, since it may end with the lag in the place of one of the plant's own modes.
    /// </summary>
    private Likelihood WithLagIfNeeded(Likelihood best)
    {
        double delay = best.Hypothesis.Model.Latency.Delay;
        if (delay == 0)
        {
            return best;
        }

        Likelihood shorter = Descend(With(best.Hypothesis, new(0.6 * delay, 0.4 * delay)));
        Likelihood longer = Descend(With(best.Hypothesis, new(0.3 * delay, 1.5 * delay)));
        Likelihood lagged = longer.Cost < shorter.Cost - PriceOfUnknown ? longer : shorter;
        return lagged.Cost < best.Cost - PriceOfUnknown ? WithShorterLag(Settle(lagged)) : best;
    }

    /// <summary>
    /// A first-order plant and its lag respond alike if they swap their time constants. The plant is given the longer one.
    /// </summary>
    private Likelihood WithShorterLag(Likelihood best)
    {
        LiftedModel model = best.Hypothesis.Model;
        if (model.A is not [var pole] || pole * model.Latency.Lag >= -1)
        {
            return best;
        }

        double factor = -1 / (pole * model.Latency.Lag);
        LiftedModel swapped = new([factor * model.Constant[0]], [factor * pole], [.. model.B.Select(entry => factor * entry)])
        {
            Latency = model.Latency with { Lag = -1 / pole },
        };
        Likelihood other = Settle(Descend(best.Hypothesis with { Model = swapped }));
        return other.Cost < best.Cost + PriceOfUnknown ? other : best;
    }

    private Likelihood WithoutDelayIfNeedless(Likelihood best)
    {
        (double delay, double lag) = best.Hypothesis.Model.Latency;
        Likelihood prompt = delay > 0 ? Descend(With(best.Hypothesis, new(0, lag > 0 ? lag + delay : 0)), hasDelay: false) : best;
        return prompt.Cost < best.Cost + PriceOfUnknown ? prompt : best;
    }
}
