namespace Phalanx.Offline;

/// <summary>
/// Decides whether a fit deserves a controller. It reports the most basic kind of flaw, since the others follow from it.
/// </summary>
internal static class DataReview
{
    /// <summary>The share of each state's rate that must be predicted on held-out windows.</summary>
    public const double LeastExplained = 0.8;

    /// <summary>The standard errors by which an input's effect on some state must differ from zero.</summary>
    public const double LeastSignificance = 3;

    private const int WindowsPerUnknown = 3;
    private const double Undetermined = 1e-5;
    private const double NearlyCollinear = 0.05;

    public static Finding[] Of(ValidatedFit fit, Excitation excitation)
    {
        int needed = WindowsPerUnknown * fit.Moments.Regressors;
        if (fit.Windows.CountSeparate() < needed)
        {
            return [new(Flaw.TooShort, Size: needed)];
        }

        IEnumerable<Finding>[] tests = [Degenerate(excitation), Collinear(fit, excitation), BadFits(fit), UnclearInputs(fit)];
        return tests.Select(findings => findings.ToArray()).FirstOrDefault(findings => findings.Length > 0) ?? [];
    }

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

    private static IEnumerable<Finding> BadFits(ValidatedFit fit) =>
        fit.Explained.Select((share, i) => new Finding(Flaw.BadFit, i, share)).Where(finding => !(finding.Size >= LeastExplained));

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
