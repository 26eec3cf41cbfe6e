using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>
/// φₖ = exp(-‖χ/scale - cₖ‖²/σₖ²). A sum of these has neither V(0) = 0 nor ∇V(0) = 0, so an anchored basis subtracts each
/// function's tangent plane at the origin.
/// </summary>
internal sealed class GaussianBasis : Basis
{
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
        _inverseScale = [.. scale.Select(value => 1 / value)];
        _centers = Dense.Flatten(centers);
        _sharpness = [.. widths.Select(width => 1 / (width * width))];
        _point = [.. Enumerable.Repeat(double.NaN, States)];
        _bells = new double[Size];
        _slopes = new double[Size * States];
        _phi = new double[Size];
        if (anchored)
        {
            MoveTo(new double[States]);
            (_anchorBells, _anchorSlopes) = ([.. _bells], [.. _slopes]);
            _point[0] = double.NaN;
        }
    }

    public override ReadOnlySpan<double> Values(ReadOnlySpan<double> chi)
    {
        MoveTo(chi);
        if (_anchorSlopes is null)
        {
            return _bells;
        }

        _bells.CopyTo(_phi, 0);
        Dense.AddScaled(_phi, -1, _anchorBells);
        Dense.AddProduct(_phi, -1, _anchorSlopes, chi);
        return _phi;
    }

    public override void Gradient(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights, Span<double> gradient)
    {
        MoveTo(chi);
        Dense.TransposedProduct(gradient, _slopes, weights);
    }

    public override void AddRate(ReadOnlySpan<double> chi, ReadOnlySpan<double> velocity, double factor, Span<double> sum)
    {
        MoveTo(chi);
        Dense.AddProduct(sum, factor, _slopes, velocity);
    }

    public override void Curvature(ReadOnlySpan<double> weights, Span<double> hessian)
    {
        hessian.Clear();
        for (int k = 0; k < Size; k++)
        {
            ReadOnlySpan<double> center = _centers.AsSpan(k * States, States);
            double factor = 2 * _sharpness[k] * weights[k] * Math.Exp(-_sharpness[k] * Dense.Dot(center, center));
            for (int i = 0; i < States; i++)
            {
                for (int j = 0; j < States; j++)
                {
                    double shape = (2 * _sharpness[k] * center[i] * center[j]) - (i == j ? 1 : 0);
                    hessian[(i * States) + j] += factor * shape * _inverseScale[i] * _inverseScale[j];
                }
            }
        }
    }

    public override IEnumerable<string> Names(IReadOnlyList<string> stateNames) => Enumerable.Range(1, Size).Select(k => $"gaussian{k}");

    /// <summary>Evaluates the bells and their gradients, unless they are already those of this point.</summary>
    private void MoveTo(ReadOnlySpan<double> chi)
    {
        if (!double.IsNaN(_point[0]) && chi.SequenceEqual(_point))
        {
            return;
        }

        chi.CopyTo(_point);
        for (int k = 0; k < Size; k++)
        {
            Span<double> slope = _slopes.AsSpan(k * States, States);
            double distance = 0;
            for (int j = 0; j < slope.Length; j++)
            {
                double away = (chi[j] * _inverseScale[j]) - _centers[(k * States) + j];
                distance += away * away;
                slope[j] = away * _inverseScale[j];
            }

            _bells[k] = Math.Exp(-_sharpness[k] * distance);
            Dense.SetScaled(slope, -2 * _sharpness[k] * _bells[k], slope);
        }

        if (_anchorSlopes is not null)
        {
            Dense.AddScaled(_slopes, -1, _anchorSlopes);
        }
    }
}
