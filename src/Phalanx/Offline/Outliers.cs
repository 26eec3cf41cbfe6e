using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Finds the few windows in which something that the log does not record, such as a push, disturbed the machine. One such
/// event can outweigh all other errors. If the residuals are many, or hold much of the motion, they are the model's fault instead.
/// </summary>
internal static class Outliers
{
    private const double TimesMedianResidual = 10;
    private const double LargestShare = 0.2;

    /// <summary>A state that is predicted this well has no residual worth hiding.</summary>
    private const double GoodEnough = 0.95;

    /// <summary>The windows to set aside, in order.</summary>
    public static Window[] Find(ValidatedFit fit)
    {
        IntegralWindows windows = fit.Windows;
        bool[] isOutlier = new bool[windows.Count];
        double[] residuals = new double[windows.Count];
        foreach (int i in Enumerable.Range(0, windows.States).Where(i => fit.RateSpread[i] > 0 && fit.Explained[i] < GoodEnough))
        {
            for (int index = 0; index < residuals.Length; index++)
            {
                residuals[index] = Math.Sqrt(windows[index].Weight) * Math.Abs(Residual(fit, index, i));
            }

            double bar = Math.Max(fit.RateSpread[i], TimesMedianResidual * residuals.Order().ElementAt(residuals.Length / 2));
            for (int index = 0; index < residuals.Length; index++)
            {
                if (residuals[index] > bar)
                {
                    MarkAround(windows, index, isOutlier);
                }
            }
        }

        int[] outliers = [.. Enumerable.Range(0, windows.Count).Where(index => isOutlier[index])];
        bool areFew = outliers.Length <= LargestShare * windows.Count
            && outliers.Sum(fit.Motion) <= LargestShare * Enumerable.Range(0, windows.Count).Sum(fit.Motion);
        return areFew ? [.. outliers.Select(index => windows[index])] : [];
    }

    // The residual of the fit to all windows: one that is merely unlike the rest, and so informative, is fitted well.
    private static double Residual(ValidatedFit fit, int index, int state) =>
        fit.Windows.MeanRate(index)[state] - fit.Model.Constant[state]
        - Dense.Dot(fit.Windows.MeanFeatures(index), fit.Model.A.AsSpan(state * fit.Model.Features))
        - Dense.Dot(fit.Windows.MeanInput(index, fit.Hold), fit.Model.B.AsSpan(state * fit.Model.Inputs));

    private static void MarkAround(IntegralWindows windows, int index, bool[] isOutlier)
    {
        for (int other = index; other >= 0 && windows[other].Overlaps(windows[index]); other--)
        {
            isOutlier[other] = true;
        }

        for (int other = index; other < windows.Count && windows[index].Overlaps(windows[other]); other++)
        {
            isOutlier[other] = true;
        }
    }
}
