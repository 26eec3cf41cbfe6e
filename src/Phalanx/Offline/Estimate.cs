using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>A model, and how far the log leaves it in doubt.</summary>
/// <param name="Model">The model.</param>
/// <param name="Folds">The models that were each fitted without one fold.</param>
/// <param name="Scatters">Samples of models that lie about as far from this one as the truth does, each by one way of telling.</param>
internal sealed record Estimate(LiftedModel Model, LiftedModel[] Folds, params LiftedModel[][] Scatters)
{
    /// <summary>
    /// What a held-out fold keeps of its weight. It decides only what no other fold shows, such as the one step of a test.
    /// </summary>
    private const double Trace = 0.01;
    private const int Draws = 24;

    /// <summary>From models that each left out a fold: the jackknife.</summary>
    public static Estimate Of(LiftedModel model, LiftedModel[] folds) =>
        new(model, folds, [.. folds.Select(fold => model.Toward(fold, Math.Sqrt(Math.Max(folds.Length - 1, 1))))]);

    /// <summary>
    /// From the likelihood at its peak. One scatter is that of its curvature, which is right if the innovations are independent. The other
    /// is that of the folds' pulls, which needs no such trust. The delay is in doubt even where it was set to 0.
    /// </summary>
    public static Estimate? Of(Parameters parameters, Likelihood peak)
    {
        LiftedModel model = peak.Hypothesis.Model;
        NormalEquations all = NormalEquations.Sum(peak.Folds);
        int[] fitted = parameters.Unknown(model.Latency.Delay > 0, model.Latency.Lag > 0);
        int[] doubted = parameters.Unknown(hasDelay: true, model.Latency.Lag > 0);
        if (!double.IsFinite(peak.Cost) || all.Factor(doubted) is not { } information)
        {
            return null;
        }

        SeededRandom random = new(0, "doubt");
        LiftedModel Drawn()
        {
            double[] draw = [.. doubted.Select(_ => random.Normal())];
            information.SolveUpper(draw);
            return Aside(all.Spread(doubted, draw), Math.Sqrt(peak.Scale));
        }

        // Of a step and its opposite, which are equally likely, this takes the one that a delay of 0 leaves room for.
        LiftedModel Aside(double[] step, double factor) => parameters.Moved(model, step, step[parameters.Delay] < 0 ? -factor : factor);

        double[] Pull(NormalEquations fold) => [.. fold.Gradient.Zip(all.Gradient, (own, sum) => own - (sum / peak.Folds.Length))];
        LiftedModel Without(int fold)
        {
            double[] away = [.. Pull(peak.Folds[fold]).Select(pull => (Trace - 1) * pull)];
            return parameters.Moved(model, NormalEquations.Sum(peak.Folds, other => other == fold ? Trace : 1).Step(fitted, away), 1);
        }

        return new(
            model,
            [.. Enumerable.Range(0, peak.Folds.Length).Select(Without)],
            [.. Enumerable.Range(0, Draws).Select(_ => Drawn())],
            [.. peak.Folds.Select(fold => Aside(all.Step(doubted, Pull(fold)), Math.Sqrt(peak.Folds.Length)))]);
    }

    /// <summary>The same, with one more scatter: that of some models about the first of them.</summary>
    public Estimate AlsoDoubting(LiftedModel[] models) => this with
    {
        // m + (other - first), as twice the way from the first to the middle of m and the other.
        Scatters = [.. Scatters, [.. models.Skip(1).Select(other => models[0].Toward(Model.Toward(other, 0.5), 2))]],
    };

    /// <summary>The standard error of a number of the model, by the wider scatter. It does not see a bias.</summary>
    public double ErrorOf(Func<LiftedModel, double> part) =>
        Scatters.Max(scatter => Math.Sqrt(scatter.Average(other => Math.Pow(part(other) - part(Model), 2))));

    /// <summary>The same of a vector of them, by its length.</summary>
    public double ErrorOf(Func<LiftedModel, double[]> part)
    {
        double[] own = part(Model);
        return Scatters.Max(scatter => Math.Sqrt(scatter.Average(other => part(other).Zip(own, (a, b) => (a - b) * (a - b)).Sum())));
    }

    /// <summary>The standard error of each coefficient.</summary>
    public LiftedModel StandardError()
    {
        double[] OfEach(Func<LiftedModel, double[]> part) => [.. part(Model).Select((_, k) => ErrorOf(model => part(model)[k]))];
        return new(OfEach(model => model.Constant), OfEach(model => model.A), OfEach(model => model.B));
    }

    /// <summary>Models that lie about so many standard errors from this one, either way along each deviation.</summary>
    public IEnumerable<LiftedModel> Plausible(double standardErrors) => Scatters.SelectMany(scatter => scatter)
        .SelectMany(other => new[] { Model.Toward(other, standardErrors), Model.Toward(other, -standardErrors) });
}
