using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>The sums Σψψᵀ and Σψe of one Gauss-Newton step, where e is an innovation and ψ the slope of its prediction.</summary>
internal sealed class NormalEquations(int size)
{
    private readonly double[] _information = new double[size * size];

    public double[] Gradient { get; } = new double[size];

    /// <summary>Σ weight(k)·parts[k].</summary>
    public static NormalEquations Sum(NormalEquations[] parts, Func<int, double>? weight = null)
    {
        NormalEquations sum = new(parts[0].Gradient.Length);
        foreach ((int k, NormalEquations part) in parts.Index())
        {
            Dense.AddScaled(sum._information, weight?.Invoke(k) ?? 1, part._information);
            Dense.AddScaled(sum.Gradient, weight?.Invoke(k) ?? 1, part.Gradient);
        }

        return sum;
    }

    public void Add(ReadOnlySpan<double> slope, double innovation, double weight)
    {
        Dense.AddScaled(Gradient, weight * innovation, slope);
        for (int k = 0; k < size; k++)
        {
            Dense.AddScaled(_information.AsSpan(k * size, k + 1), weight * slope[k], slope);
        }
    }

    /// <summary>The factor of the information on some parameters, listed in rising order; null if it is not finite.</summary>
    public Cholesky? Factor(int[] unknown)
    {
        double[] part = [.. unknown.SelectMany(i => unknown.Select(j => _information[(i * size) + j] + (i == j ? 1e-200 : 0)))];
        Cholesky cholesky = new(unknown.Length);
        return cholesky.Factor(part, unknown.Length, jitter: 1e-12) ? cholesky : null;
    }

    /// <summary>The step in those parameters, with zeros for the others, for a gradient that is by default its own.</summary>
    public double[] Step(int[] unknown, double[]? gradient = null)
    {
        double[] solved = [.. unknown.Select(k => (gradient ?? Gradient)[k])];
        Cholesky? cholesky = Factor(unknown);
        cholesky?.Solve(solved);
        return cholesky is null ? new double[size] : Spread(unknown, solved);
    }

    /// <summary>A vector over all parameters, from one over some.</summary>
    public double[] Spread(int[] unknown, double[] values)
    {
        double[] all = new double[size];
        foreach ((int k, double value) in unknown.Zip(values))
        {
            all[k] = value;
        }

        return all;
    }
}
