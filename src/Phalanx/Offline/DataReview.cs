using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Decides whether a fit deserves a controller. It reports the most basic kind of flaw, since the others follow from it.
/// </summary>
internal static class DataReview
{
    /// <summary>
    /// The share of each state's motion that must be simulated on held-out data, or else of its rate that must be predicted.
    /// </summary>
    public const double LeastExplained = 0.8;

    /// <summary>The standard errors by which an input's effect on some state must differ from zero.</summary>
    public const double LeastSignificance = 3;

    /// <summary>The standard error of A and of B, as a share of each, at which they are seldom off by 15%.</summary>
    public const double MostDoubt = 0.07;

    /// <summary>A misfit is put down to a load only if it is slow: this share of the changes in a rate must still be predicted.</summary>
    private const double LeastOfChanges = 0.5;

    /// <summary>A free mass has next to no A. It counts as at least this share of B, with both in the spreads of their columns.</summary>
    private const double LeastOwnMotion = 0.25;

    /// <summary>The time constants after which a state has settled, to 5%.</summary>
    private const double Settled = 3;
    private const int WindowsPerUnknown = 3;
    private const double Undetermined = 1e-5;
    private const double NearlyCollinear = 0.05;

    /// <summary>What no model could make up for.</summary>
    public static Finding[] OfData(ValidatedFit fit, Excitation excitation)
    {
        int needed = WindowsPerUnknown * fit.Moments.Regressors;
        if (fit.Windows.CountSeparate() < needed)
        {
            return [new(Flaw.TooShort, Size: needed)];
        }

        return First(Degenerate(excitation), Collinear(fit, excitation), Counters(fit));
    }

    /// <summary>What speaks against a model, and the bad fits that a slow load accounts for.</summary>
    public static (Finding[] Findings, Finding[] DueToLoad) OfModel(
        ValidatedFit fit, HeldOutSimulation simulation, Parameters parameters, bool hasLoad)
    {
        Finding[] bad = [.. BadFits(fit, simulation, parameters.Recording)];
        bool isLoad = hasLoad && bad.All(finding => fit.ExplainedOfChanges(finding.Column) >= LeastOfChanges);

        // Inputs that mostly keep their values are no feedback. The standard errors are then reliable, and the design allows for them.
        bool mayBeBiased = hasLoad || !parameters.Recording.HasSteppedInputs();
        Finding[] findings = First(isLoad ? [] : bad, UnclearInputs(fit), mayBeBiased ? Imprecise(fit, parameters) : []);
        return (findings is [] ? [] : First(TooFast(fit, parameters.Recording), findings), isLoad ? bad : []);
    }

    /// <summary>A simulation does not make up for a badly predicted rate if one more state does far better.</summary>
    public static Finding[] OfMissingState(ValidatedFit fit, int? rateOf) =>
        rateOf is { } state && fit.Explained[state] < LeastExplained ? [new(Flaw.MissingState, state)] : [];

    private static Finding[] First(params IEnumerable<Finding>[] tests) =>
        tests.Select(findings => findings.ToArray()).FirstOrDefault(findings => findings.Length > 0) ?? [];

    private static IEnumerable<Finding> Degenerate(Excitation excitation)
    {
        for (int column = 0; column < excitation.Spread.Length; column++)
        {
            if (excitation.Spread[column] == 0)
            {
                yield return new(Flaw.Constant, column);
            }
            else if (excitation.OriginalOf(column) is >= 0 and int original)
            {
                yield return new(Flaw.Duplicate, column, Other: original);
            }
        }
    }

    private static IEnumerable<Finding> Collinear(ValidatedFit fit, Excitation excitation)
    {
        int features = fit.Model.Features, inputs = fit.Model.Inputs;

        // A small part of its own identifies an input only where the model is so exact that no misfit can pass for its effect.
        bool StandsOut(int l) => Enumerable.Range(0, fit.Model.States).Any(i =>
            Math.Abs(fit.Model.B[(i * inputs) + l]) * excitation.Spread[features + l] * excitation.OwnShare[features + l]
            > Math.Max(20 * fit.Error[i], 1e-3 * fit.RateSpread[i]));
        Finding[] following =
        [
            .. Enumerable.Range(0, inputs)
                .Where(l => excitation.OwnShare[features + l] < NearlyCollinear && !StandsOut(l))
                .Select(l => new Finding(Flaw.CollinearInput, features + l, excitation.OwnShare[features + l])),
        ];
        return following.Length > 0
            ? following
            : Enumerable.Range(0, features)
                .Where(k => excitation.OwnShare[k] < Undetermined)
                .Select(k => new Finding(Flaw.CollinearFeature, k, excitation.OwnShare[k]));
    }

    private static IEnumerable<Finding> TooFast(ValidatedFit fit, Recording recording) => Enumerable.Range(0, recording.States)
        .Where(i => -fit.Model.A[(i * fit.Model.Features) + i] * recording.ReadingPeriod > Settled)
        .Select(i => new Finding(Flaw.TooFast, i));

    private static IEnumerable<Finding> Counters(ValidatedFit fit) =>
        Enumerable.Range(0, fit.Model.States).Where(i => fit.RateSpread[i] == 0).Select(i => new Finding(Flaw.BadFit, i));

    /// <summary>
    /// Either test alone would refuse good models: noise and coarse rows spoil the rates, and a small push that the log does not record
    /// carries a simulation of a free mass away. A state whose rate is a state passes the test of its rate by definition.
    /// </summary>
    private static IEnumerable<Finding> BadFits(ValidatedFit fit, HeldOutSimulation simulation, Recording recording) =>
        Enumerable.Range(0, recording.States)
            .Where(i => recording.Rates.All(rate => rate.Source != i))
            .Select(i => new Finding(Flaw.BadFit, i, double.MaxNumber(fit.Explained[i], simulation.Explained[i])))
            .Where(finding => !(finding.Size >= LeastExplained));

    private static IEnumerable<Finding> Imprecise(ValidatedFit fit, Parameters parameters)
    {
        double[] spread = parameters.Recording.Spread;
        int n = fit.Model.States, m = fit.Model.Inputs;
        double[] OfStates(LiftedModel model) =>
            [.. model.Jacobian(parameters.Slopes).Select((a, at) => a * spread[at % n] / spread[at / n])];
        double[] OfInputs(LiftedModel model) => [.. model.B.Select((b, at) => b * spread[n + (at % m)] / spread[at / m])];
        double ofInputs = Dense.Norm(OfInputs(fit.Model)), ofStates = Math.Max(Dense.Norm(OfStates(fit.Model)), LeastOwnMotion * ofInputs);
        Finding[] doubts =
        [
            new(Flaw.Imprecise, 0, fit.Estimate.ErrorOf(OfStates) / ofStates),
            new(Flaw.Imprecise, 1, fit.Estimate.ErrorOf(OfInputs) / ofInputs),
        ];
        return doubts.Where(doubt => doubt.Size > MostDoubt);
    }

    private static IEnumerable<Finding> UnclearInputs(ValidatedFit fit)
    {
        int inputs = fit.Model.Inputs;
        double Significance(int l) => Enumerable.Range(0, fit.Model.States)
            .Max(i => Math.Abs(fit.Model.B[(i * inputs) + l]) / (fit.StandardError.B[(i * inputs) + l] + double.Epsilon));
        return Enumerable.Range(0, inputs)
            .Select(l => new Finding(Flaw.UnclearInput, fit.Model.Features + l, Significance(l)))
            .Where(finding => finding.Size < LeastSignificance);
    }
}
