using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// How well the windows tell the regressors apart: the appendix's rank condition, as numbers. Columns are the features, then
/// the inputs. Inputs are integrated as the features are, so that u = -Kx shows as the exact dependence that it is.
/// </summary>
internal sealed class Excitation
{
    private const double SameColumn = 1e-10;
    private readonly WindowMoments _moments;

    public Excitation(IntegralWindows windows)
    {
        _moments = new(windows, InputHold.Sampled);
        Cholesky cholesky = _moments.Factor(_moments.All);
        Spread = _moments.Spread[1.._moments.Regressors];
        OwnShare = new double[Spread.Length];
        for (int k = 0; k < OwnShare.Length; k++)
        {
            double[] unit = new double[_moments.Regressors];
            unit[1 + k] = 1;
            OwnShare[k] = Spread[k] > 0 ? Math.Min(1 / Math.Sqrt(cholesky.InverseForm(unit)), 1) : 0;
        }

        Level = cholesky.SmallestEigenvalue();
    }

    /// <summary>The standard deviation of each column; 0 if it is constant.</summary>
    public double[] Spread { get; }

    /// <summary>For each column, the share of its standard deviation that no mix of the others reproduces.</summary>
    public double[] OwnShare { get; }

    /// <summary>λmin of the columns' correlation matrix: 0 if some coefficient is undetermined, 1 at best.</summary>
    public double Level { get; }

    /// <summary>The first earlier column of which this one is a copy, up to a factor and an offset; or -1.</summary>
    public int OriginalOf(int column) => Array.FindIndex(
        _moments.All[(((1 + column) * _moments.Width) + 1)..][..column], correlation => Math.Abs(correlation) > 1 - SameColumn);
}
