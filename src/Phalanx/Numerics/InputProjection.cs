using System.Runtime.CompilerServices;
using static System.Runtime.Intrinsics.Vector256;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace Phalanx.Numerics;

/// <summary>Finds the input c for which gc is nearest a given rate, with each state measured against a size of its own.</summary>
internal sealed class InputProjection(int states, int inputs)
{
    private const double Jitter = 1e-9;

    /// <summary>The transpose of (gᵀWg)⁻¹gᵀW.</summary>
    private readonly Columns _weights = new(states, inputs);
    private readonly Columns _g = new(states, inputs);
    private readonly double[] _normal = new double[inputs * inputs];

    /// <summary>Takes g, row by row, and W = diag(1/size²).</summary>
    public void Update(ReadOnlySpan<double> g, Vec size)
    {
        int m = inputs, height = size.Quads.Length;
        _g.Set(g, m);
        Quad[] weights = _weights.Quads, columns = _g.Quads;
        double[] normal = _normal;
        for (int l = 0; l < m; l++)
        {
            for (int other = 0; other < m; other++)
            {
                Quad sum = Quad.Zero;
                for (int q = 0; q < height; q++)
                {
                    weights[(l * height) + q] = columns[(l * height) + q] / (size.Quads[q] * size.Quads[q]);
                    sum += weights[(l * height) + q] * columns[(other * height) + q];
                }

                normal[(l * m) + other] = other == l ? (Sum(sum) + 1e-300) * (1 + Jitter) : Sum(sum);
            }
        }

        // Gauss and Jordan's elimination, which needs no pivoting on a positive definite matrix.
        for (int l = 0; l < m; l++)
        {
            double inverse = 1 / normal[(l * m) + l];
            if (inverse is not (> 0 and < double.PositiveInfinity))
            {
                Array.Clear(weights);
                return;
            }

            for (int other = 0; other < m; other++)
            {
                double factor = other == l ? 0 : normal[(other * m) + l] * inverse;
                for (int k = l + 1; k < m && factor != 0; k++)
                {
                    normal[(other * m) + k] -= factor * normal[(l * m) + k];
                }

                for (int q = 0; q < height && factor != 0; q++)
                {
                    weights[(other * height) + q] -= factor * weights[(l * height) + q];
                }
            }
        }

        for (int l = 0; l < m; l++)
        {
            for (int q = 0; q < height; q++)
            {
                weights[(l * height) + q] /= normal[(l * m) + l];
            }
        }
    }

    /// <summary>One input of the answer for a rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Input(int input, Vec rate) => _weights.Dot(input, rate);

    public void Apply(ReadOnlySpan<double> rate, Span<double> input)
    {
        for (int l = 0; l < input.Length; l++)
        {
            input[l] = Dense.Dot(_weights.Column(l), rate);
        }
    }

    /// <summary>The variance of one input, given that of each rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Variance(int input, Vec variances)
    {
        Quad sum = Quad.Zero;
        for (int q = 0; q < variances.Quads.Length; q++)
        {
            Quad weights = _weights.Quads[(input * variances.Quads.Length) + q];
            sum += weights * weights * variances.Quads[q];
        }

        return Sum(sum);
    }
}
