using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// A nominal drift is code, and a saved model must stand without it. So what it adds to its tangent at the slot is fitted by a few
/// products, each less its own tangent there. A policy that relies on the curvature would otherwise meet it twice, since the observer would
/// cancel it.
/// </summary>
internal static class PriorProducts
{
    private const int Samples = 200;

    /// <summary>A product is taken while it explains this share of the squares that the row varies by.</summary>
    private const double LeastGain = 1e-4;

    /// <summary>The products over a box about the slot, with the slopes and constants that make them flat and zero at the slot.</summary>
    public static SparseMap Fit(LocalModel local, ReadOnlySpan<double> extent, double[] low, double[] high)
    {
        (PlantModel model, Features features) = (local.Plant, local.Plant.Drift.Features);
        int n = model.States;
        double[] center = [.. local.Center], priorSlopes = new double[n * n], atCenter = model.Prior(local.Time, local.Center).ToArray();
        model.WholePriorJacobian(local.Time, center, extent, priorSlopes);
        SeededRandom random = new(0, "prior", 0);
        double[][] moves =
            [.. Enumerable.Range(0, Samples).Select(_ => center.Select((at, j) => random.Uniform(low[j], high[j]) - at).ToArray())];
        double[] TermsAt(double[] state)
        {
            double[] terms = new double[features.Count];
            features.Evaluate(state, terms);
            return terms;
        }

        double[][] states = [.. moves.Select(move => move.Zip(center, (step, at) => at + step).ToArray())];
        double[][] priors = [.. states.Select(state => PriorAt(model, local.Time, state))], terms = [.. states.Select(TermsAt)];
        double[] termsAtCenter = TermsAt(center);
        double[][] slopes = [.. termsAtCenter.Select(_ => new double[n])];
        double[][] columns = [.. termsAtCenter.Select((value, term) =>
        {
            features.Gradient(term, center, slopes[term]);
            return moves.Select((move, k) => terms[k][term] - value - Dense.Dot(move, slopes[term])).ToArray();
        })];

        SparseMap map = new(features, n, 0);
        for (int row = 0; row < n; row++)
        {
            double[] change = [.. priors.Select(prior => prior[row] - atCenter[row])];
            double[] bend = [.. moves.Select((move, k) => change[k] - Dense.Dot(move, priorSlopes.AsSpan(row * n)))];
            foreach ((int term, double fitted) in Select(columns, n, bend, LeastGain * Dense.Dot(change, change)))
            {
                double coefficient = model.PriorShare[row] * fitted;
                map.Add(new(row, features.FactorsOf(term), coefficient));
                map.Constant[row] -= coefficient * (termsAtCenter[term] - Dense.Dot(slopes[term], termsAtCenter));
                for (int j = 0; j < n; j++)
                {
                    map.Add(new(row, features.FactorsOf(j), -coefficient * slopes[term][j]));
                }
            }
        }

        return map;
    }

    private static double[] PriorAt(PlantModel model, double time, double[] state)
    {
        Vec at = new(state.Length);
        at.Set(state);
        return model.Prior(time, at).ToArray();
    }

    /// <summary>Orthogonal least squares, among the columns from the first on.</summary>
    private static IEnumerable<(int Term, double Coefficient)> Select(double[][] columns, int first, double[] target, double leastGain)
    {
        GramSchmidt basis = new(PlantModel.ProductsPerRow, Samples) { Length = Samples };
        List<int> taken = [];
        double[] residual = [.. target], coefficients = new double[PlantModel.ProductsPerRow];
        while (taken.Count < PlantModel.ProductsPerRow && first < columns.Length)
        {
            (double gain, int best) =
                Enumerable.Range(first, columns.Length - first).Max(term => (basis.Gain(columns[term], residual), term));
            if (!(gain > leastGain))
            {
                break;
            }

            taken.Add(best);
            basis.Add(columns[best]);
            target.CopyTo(residual, 0);
            basis.Solve(residual, coefficients);
        }

        return taken.Zip(coefficients);
    }
}
