using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>
/// φₖ = exp(-‖χ/scale - cₖ‖²/σₖ²). A sum of these has neither V(0) = 0 nor ∇V(0) = 0, so an anchored basis subtracts each
/// function's tangent plane at the origin.
/// </summary>
internal sealed class GaussianBasis : Basis
{
    private readonly double[] _inverseScale;
    private readonly double[][] _centers;
    private readonly double[] _sharpness;
    private readonly Bells _bells;
    private readonly Bells? _atOrigin;
    private readonly double[] _phi;

    public GaussianBasis(double[] scale, double[][] centers, double[] widths, bool anchored)
        : base(scale.Length, centers.Length)
    {
        _inverseScale = [.. scale.Select(value => 1 / value)];
        _centers = [.. centers.Select(center => center.ToArray())];
        _sharpness = [.. widths.Select(width => 1 / (width * width))];
        _atOrigin = anchored ? new(scale, centers, widths) : null;
        _atOrigin?.MoveTo(new double[States]);
        _bells = new(scale, centers, widths, _atOrigin);
        _phi = new double[Size];
    }

    public override ReadOnlySpan<double> Values(ReadOnlySpan<double> chi)
    {
        _bells.MoveTo(chi);
        if (_atOrigin is null)
        {
            return _bells.Values;
        }

        Dense.Copy(_phi, _bells.Values);
        Dense.AddScaled(_phi, -1, _atOrigin.Values);
        for (int j = 0; j < States; j++)
        {
            Dense.AddScaled(_phi, -chi[j], _atOrigin.Slopes(j));
        }

        return _phi;
    }

    public override void Gradient(ReadOnlySpan<double> chi, ReadOnlySpan<double> weights, Span<double> gradient)
    {
        _bells.MoveTo(chi);
        for (int j = 0; j < gradient.Length; j++)
        {
            gradient[j] = Dense.Dot(weights, _bells.Slopes(j));
        }
    }

    public override void AddRate(ReadOnlySpan<double> chi, ReadOnlySpan<double> velocity, double factor, Span<double> sum)
    {
        _bells.MoveTo(chi);
        for (int j = 0; j < velocity.Length; j++)
        {
            Dense.AddScaled(sum[..Size], factor * velocity[j], _bells.Slopes(j));
        }
    }

    public override void Curvature(ReadOnlySpan<double> weights, Span<double> hessian)
    {
        hessian.Clear();
        for (int k = 0; k < Size; k++)
        {
            double[] center = _centers[k];
            double distance = 0;
            for (int j = 0; j < States; j++)
            {
                distance += center[j] * center[j];
            }

            double factor = 2 * _sharpness[k] * weights[k] * Math.Exp(-_sharpness[k] * distance);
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
}
