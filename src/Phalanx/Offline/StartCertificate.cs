using Phalanx.Analysis;
using Phalanx.Analysis.Certificates;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// The appendix's lemma for the Riccati start. The start feeds back the states alone, so η = x - x₀, and whatever the lifts add
/// beyond their slope at x₀ counts as a residual. Each window's residual is that of the model that never saw it. The lemma knows no
/// latency and no sampling; a start that was not softened has passed the <see cref="RobustLoop"/>, which knows both.
/// </summary>
internal static class StartCertificate
{
    public static Certificate Of(FittedLog fitted, Suggestions suggestions, ControllerDesign design)
    {
        ValidatedFit fit = fitted.Fit;
        if (design.WasSoftened)
        {
            return KoopmanLemma.Claim.Withheld(
                "The start was softened to keep the loop stable, so it is not the gain that the lemma speaks of.");
        }

        if (fitted.Simulation is not { } simulation || !simulation.Explained.All(share => share >= DataReview.LeastExplained))
        {
            return KoopmanLemma.Claim.Withheld("The model does not simulate the held-out stretches well enough.");
        }

        if (suggestions.Lacking is not null)
        {
            return KoopmanLemma.Claim.Withheld("A state seems to be missing.");
        }

        OperatingPoint point = design.Point;
        int states = point.State.Length;
        KoopmanLemma lemma = new(point.Jacobian, fit.Model.B, design.Q, design.R, design.Room);
        double[][] jacobians = [.. fit.Folds.Select(fold => fold.Jacobian(point.Slopes))];
        double[] error = new double[states], input = new double[point.HoldingInput.Length], rate = new double[states];
        for (int index = 0; index < fit.Windows.Count; index++)
        {
            fit.Windows.MeanFeatures(index)[..states].CopyTo(error);
            Dense.AddScaled(error, -1, point.State);
            fit.Windows.MeanInput(index, fit.Hold).CopyTo(input);
            Dense.AddScaled(input, -1, point.HoldingInput);

            // The lemma takes out the final model's prediction, so swap that for the held-out one. Means are integrals over T = 1.
            int fold = fit.FoldOf(index);
            fit.Windows.MeanRate(index).CopyTo(rate);
            Dense.AddProduct(rate, -1, jacobians[fold], error);
            Dense.AddProduct(rate, -1, fit.Folds[fold].B, input);
            Dense.AddProduct(rate, 1, point.Jacobian, error);
            Dense.AddProduct(rate, 1, fit.Model.B, input);
            lemma.Add(1, rate, error, input);
        }

        return lemma.Certify();
    }
}
