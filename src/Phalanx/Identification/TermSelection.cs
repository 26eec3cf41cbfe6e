using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Decides how much of each term a row gets. Linear terms are all kept, each under a prior that narrows to what the data show of it
/// (automatic relevance determination): most slopes of a machine are zero, but where two states have moved alike, neither may be ruled
/// out. Products are many and are dangerous beyond the data, so each must earn its place by its evidence. The prior of the drift at the
/// slot, in the column <paramref name="rest"/>, narrows as a slope's does.
/// </summary>
internal sealed class TermSelection(Regression regression, int linear, int terms, int rest)
{
    /// <summary>The odds against a product, as twice the logarithm of a Bayes factor.</summary>
    private const double ProductOdds = 6;

    /// <summary>The steps of expectation maximisation by which the priors narrow.</summary>
    private const int Narrowings = 8;

    /// <summary>A slope is taken as zero if it is within this many standard deviations of it, and negligible.</summary>
    private const double Insignificant = 2.5;

    /// <summary>A coefficient is negligible below this share of its prior.</summary>
    public const double Negligible = 0.02;

    /// <summary>A prior this many times wider is as good as none.</summary>
    private const double Unbounded = 1e3;
    private readonly double[] _width = new double[rest + 1];

    /// <summary>The prior standard deviation of each term's coefficient, before any data.</summary>
    public Span<double> Width => _width;

    /// <summary>How often the regression has been solved since the last <see cref="Grow"/> began.</summary>
    public int Solutions { get; private set; }

    /// <summary>
    /// Adds the linear terms, the products of an earlier fit, and any more that help. Picked one by one from nothing, a product can be
    /// missed that explains all. False, here and below, if the data are not finite.
    /// </summary>
    public bool Grow(ReadOnlySpan<double> earlier)
    {
        Solutions = 0;
        for (int column = 0; column < linear; column++)
        {
            regression.Add(column);
        }

        int added = 0;
        for (int column = linear; column < Math.Min(terms, earlier.Length) && added < PlantModel.ProductsPerRow; column++)
        {
            if (earlier[column] != 0)
            {
                regression.Add(column);
                added++;
            }
        }

        bool isFitted = Narrow();
        for (; added < PlantModel.ProductsPerRow && isFitted && BestProduct() is >= 0 and int column; added++)
        {
            regression.Add(column);
            isFitted = Narrow();
        }

        return isFitted;
    }

    /// <summary>Drops the weakest products, up to so many, until each that is left has the evidence for it.</summary>
    public bool Prune(int most = int.MaxValue)
    {
        for (; most > 0 && Narrow(); most--)
        {
            int weakest = -1;
            double least = ProductOdds;
            for (int k = 0; k < regression.Count; k++)
            {
                int column = regression.Columns[k];
                double evidence = column >= linear && column < terms ? Evidence(column, regression.Of(k)) : least;
                weakest = evidence < least ? k : weakest;
                least = Math.Min(least, evidence);
            }

            if (weakest < 0)
            {
                return true;
            }

            regression.RemoveAt(weakest);
        }

        return most == 0;
    }

    /// <summary>Drops the slopes that are zero for all that the data say.</summary>
    public bool Finish()
    {
        Span<bool> isZero = stackalloc bool[linear];
        for (int k = 0; k < regression.Count; k++)
        {
            if (regression.Columns[k] is int column && column < linear)
            {
                double noise = Insignificant * Math.Sqrt(regression.Covariance(k, k));
                isZero[column] = Math.Abs(regression.Coefficients[k]) < Math.Min(noise, Negligible * _width[column]);
            }
        }

        for (int k = regression.Count - 1; k >= 0; k--)
        {
            if (regression.Columns[k] < linear && isZero[regression.Columns[k]])
            {
                regression.RemoveAt(k);
            }
        }

        return regression.Solve();
    }

    /// <summary>What the priors hold against some coefficients, as -2 log of their density.</summary>
    public double Penalty(ReadOnlySpan<double> coefficients)
    {
        double penalty = 0;
        for (int term = 0; term < Math.Min(terms, coefficients.Length); term++)
        {
            double share = coefficients[term] / _width[term];
            penalty += term < linear ? Math.Log(1 + Math.Pow(share / Negligible, 2)) : share == 0 ? 0 : ProductOdds + (share * share);
        }

        return penalty;
    }

    /// <summary>Fits the present terms, from the widest priors on.</summary>
    public bool Narrow()
    {
        if (regression.Samples >= regression.Count + 2)
        {
            // Where the terms can explain the data exactly, narrow priors must not pass it all off as error.
            Widen(Unbounded);
            _ = regression.Solve() && regression.Solve();
        }

        Widen(1);
        Solutions += 2 + Narrowings;
        bool isFitted = regression.Solve() && regression.Solve();
        for (int step = 0; step < Narrowings && isFitted; step++)
        {
            for (int k = 0; k < regression.Count; k++)
            {
                if (regression.Columns[k] is int column && (column < linear || column == rest))
                {
                    regression.Prior[column] = regression.RootMeanSquare(k) + 1e-100;
                }
            }

            isFitted = regression.Solve();
        }

        return isFitted;
    }

    private void Widen(double factor)
    {
        Dense.SetScaled(regression.Prior.AsSpan(0, terms), factor, _width);
        regression.Prior[rest] = factor * _width[rest];
    }

    private int BestProduct()
    {
        regression.Project();
        int best = -1;
        double most = ProductOdds;
        for (int column = linear; column < terms; column++)
        {
            Regression.Contribution term = regression.IfAdded(column);
            double gain = Math.Max(regression.DegreesOfFreedom - 1, 0) * Math.Log(term.ErrorWithout / term.ErrorWith);
            if (gain > most && !regression.Columns.Contains(column))
            {
                best = column;
                most = gain;
            }
        }

        return best;
    }

    /// <summary>What a term does for the likelihood, less Occam's factor, which is taken at the error without the term.</summary>
    private double Evidence(int column, Regression.Contribution term)
    {
        double fall = Math.Log(term.ErrorWithout / term.ErrorWith);
        double freedom = Math.Log(term.Information / regression.Ridge(column)) - fall;
        return (Math.Max(regression.DegreesOfFreedom, 0) / regression.Redundancy * fall) - Math.Max(freedom, 0);
    }
}
