using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Critics;

/// <summary>
/// φₖ = exp(-‖χ/scale - cₖ‖²/σₖ²). A sum of these has neither V(0) = 0 nor ∇V(0) = 0, so an anchored basis subtracts each
/// function's tangent plane at the origin. Tables hold one padded row per state, across all functions.
/// </summary>
internal sealed class GaussianBasis : Basis
{
    private readonly int _stride;
    private readonly double[] _inverseScale;
    private readonly double[] _centers;
    private readonly double[] _sharpness;
    private readonly double[] _point;
    private readonly double[] _bells;
    private readonly double[] _slopes;
    private readonly double[] _phi;
    private readonly double[]? _anchorBells;
    private readonly double[]? _anchorSlopes;

    public GaussianBasis(double[] scale, double[][] centers, double[] widths, bool anchored)
        : base(scale.Length, centers.Length)
    {
        _stride = Wide.Padded(Size);
        _inverseScale = [.. scale.Select(value => 1 / value)];
        _centers = [.. Enumerable.Range(0, States * _stride).Select(at => at % _stride < Size ? centers[at % _stride][at / _stride] : 0)];
        _sharpness = [.. widths.Select(width => 1 / (width * width)), .. new double[_stride - Size]];
        _point = [.. Enumerable.Repeat(double.NaN, States)];
        _bells = new double[_stride];
        _slopes = new double[States * _stride];
        _phi = new double[Size];
        if (anchored)
        {
            MoveTo(new double[States]);
            _anchorBells = [.. _bells];
            _anchorSlopes = [.. _slopes];
            _point[0] = double.NaN;
        }
    }

    public override ReadOnlySpan<double> Values(ReadOnlySpan<double> chi)
    {
        MoveTo(chi);
        if (_anchorSlopes is null)
        {
            return _bells.AsSpan(0, Size);
        }

        Dense.SetScaled(_phi, 1, _bells);
        Dense.AddScaled(_phi, -1, _anchorBells);
        for (int j = 0; j < States; j++)
        {
            Dense.AddScaled(_phi, -chi[j], _anchorSlopes.AsSpan(j * _stride));
        }

        return _phi;
    }

    public override void Gradient(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights, Span<double> gradient)
    {
        MoveTo(chi);
        for (int j = 0; j < gradient.Length; j++)
        {
            gradient[j] = Dense.Dot(weights, _slopes.AsSpan(j * _stride));
        }
    }

    public override void AddRate(ReadOnlySpan<double> chi, ReadOnlySpan<double> velocity, double factor, Span<double> sum)
    {
        MoveTo(chi);
        for (int j = 0; j < velocity.Length; j++)
        {
            Dense.AddScaled(sum, factor * velocity[j], _slopes.AsSpan(j * _stride));
        }
    }

    public override void Curvature(ReadOnlySpan<double> weights, Span<double> hessian)
    {
        hessian.Clear();
        for (int k = 0; k < Size; k++)
        {
            double distance = 0;
            for (int j = 0; j < States; j++)
            {
                distance += Center(k, j) * Center(k, j);
            }

            double factor = 2 * _sharpness[k] * weights[k] * Math.Exp(-_sharpness[k] * distance);
            for (int i = 0; i < States; i++)
            {
                for (int j = 0; j < States; j++)
                {
                    double shape = (2 * _sharpness[k] * Center(k, i) * Center(k, j)) - (i == j ? 1 : 0);
                    hessian[(i * States) + j] += factor * shape * _inverseScale[i] * _inverseScale[j];
                }
            }
        }
    }

    public override IEnumerable<string> Names(IReadOnlyList<string> stateNames) => Enumerable.Range(1, Size).Select(k => $"gaussian{k}");

    private double Center(int function, int state) => _centers[(state * _stride) + function];

    /// <summary>Evaluates the bells and their gradients, unless they are already those of this point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveTo(ReadOnlySpan<double> chi)
    {
        bool isThere = true;
        for (int j = 0; j < _point.Length; j++)
        {
            isThere &= _point[j] == chi[j];
            _point[j] = chi[j];
        }

        Span<Lanes> bells = Wide.AsLanes(_bells), slopes = Wide.AsLanes(_slopes), centers = Wide.AsLanes(_centers);
        for (int k = 0; k < bells.Length && !isThere; k++)
        {
            Lanes distance = Lanes.Zero, sharpness = Wide.AsLanes(_sharpness)[k];
            for (int j = 0, at = k; j < _point.Length; j++, at += bells.Length)
            {
                Lanes away = Wide.All(chi[j] * _inverseScale[j]) - centers[at];
                distance = Wide.MultiplyAdd(away, away, distance);
                slopes[at] = away * _inverseScale[j];
            }

            // Far out a bell is exactly 0; a tiny one would fill what follows with slow subnormal numbers.
            Lanes exponent = sharpness * distance;
            bells[k] = Wide.Exp(-exponent) & Vector512.LessThan(exponent, Wide.All(300));
            for (int at = k; at < slopes.Length; at += bells.Length)
            {
                slopes[at] =
                    (slopes[at] * sharpness * bells[k] * -2) - (_anchorSlopes is null ? Lanes.Zero : Wide.AsLanes(_anchorSlopes)[at]);
            }
        }
    }
}
