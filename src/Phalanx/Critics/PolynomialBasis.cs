using System.Runtime.CompilerServices;
using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>All monomials of χ / scale of the chosen degrees: for two states and degree 2, x₁², x₁x₂, x₂².</summary>
internal sealed class PolynomialBasis : Basis
{
    private readonly Monomials _monomials;
    private readonly int[] _chosen;
    private readonly bool _isQuadratic;
    private readonly double[] _inverseScale;
    private readonly double[] _values;
    private readonly double[] _derivatives;
    private readonly double[] _phi;

    public PolynomialBasis(double[] scale, IReadOnlyList<int> degrees)
        : base(scale.Length, (int)degrees.Distinct().Sum(degree => Monomials.CountOfDegree(scale.Length, degree)))
    {
        _monomials = Monomials.Of(States, degrees.Max());
        _chosen = [.. Enumerable.Range(0, _monomials.Count).Where(k => degrees.Contains(_monomials.Factors[k].Length))];
        _isQuadratic = degrees.All(degree => degree == 2);
        _inverseScale = [.. scale.Select(value => 1 / value)];
        _values = new double[_monomials.Count];
        _derivatives = new double[_monomials.Count];
        _phi = new double[Size];
    }

    public override ReadOnlySpan<double> Values(ReadOnlySpan<double> chi)
    {
        Expand(chi);
        for (int k = 0; k < _chosen.Length; k++)
        {
            _phi[k] = _values[_chosen[k]];
        }

        return _phi;
    }

    public override void Gradient(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights, Span<double> gradient)
    {
        if (_isQuadratic)
        {
            QuadraticGradient(chi, weights, gradient);
            return;
        }

        Expand(chi);
        _derivatives.AsSpan().Clear();
        for (int k = 0; k < _chosen.Length; k++)
        {
            _derivatives[_chosen[k]] = weights[k];
        }

        _monomials.ReduceToGradient(_values, _derivatives);
        ToScaled(_derivatives, gradient);
    }

    public override void AddRate(ReadOnlySpan<double> chi, ReadOnlySpan<double> velocity, double factor, Span<double> sum)
    {
        Expand(chi);
        ToScaled(velocity, _derivatives);
        _monomials.ExpandRates(_values, _derivatives);
        for (int k = 0; k < _chosen.Length; k++)
        {
            sum[k] += factor * _derivatives[_chosen[k]];
        }
    }

    public override void Curvature(ReadOnlySpan<double> weights, Span<double> hessian)
    {
        hessian.Clear();
        for (int k = 0; k < Size && _monomials.Factors[_chosen[k]] is [int i, int j]; k++)
        {
            double entry = weights[k] * _inverseScale[i] * _inverseScale[j];
            hessian[(i * States) + j] += entry;
            hessian[(j * States) + i] += entry;
        }
    }

    public override bool TryRepresentQuadratic(ReadOnlySpan<double> p, Span<double> weights)
    {
        weights.Clear();
        int k = 0;
        for (; k < Size && _monomials.Factors[_chosen[k]] is [int i, int j]; k++)
        {
            weights[k] = (i == j ? 1 : 2) * p[(i * States) + j] / (_inverseScale[i] * _inverseScale[j]);
        }

        return k > 0;
    }

    public override IEnumerable<string> Names(IReadOnlyList<string> stateNames) =>
        _chosen.Select(k => Monomials.Name(_monomials.Factors[k], stateNames));

    /// <summary>The sums of reverse differentiation, in its order, but each kept in a register.</summary>
    private void QuadraticGradient(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights, Span<double> gradient)
    {
        Span<double> scaled = _values.AsSpan(0, _inverseScale.Length);
        ToScaled(chi, scaled);
        for (int i = 0, square = 0, n = scaled.Length; i < n; square += n - i, i++)
        {
            double sum = 0;
            for (int j = n - 1; j >= i; j--)
            {
                sum += weights[square + j - i] * scaled[j];
            }

            for (int j = i, at = square; j >= 0; at -= n - j, j--)
            {
                sum += weights[at] * scaled[j];
            }

            gradient[i] = sum * _inverseScale[i];
        }
    }

    private void Expand(ReadOnlySpan<double> chi)
    {
        ToScaled(chi, _values);
        _monomials.Expand(_values);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ToScaled(ReadOnlySpan<double> vector, Span<double> scaled)
    {
        for (int j = 0; j < _inverseScale.Length; j++)
        {
            scaled[j] = vector[j] * _inverseScale[j];
        }
    }
}
