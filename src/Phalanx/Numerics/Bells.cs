using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Numerics;

/// <summary>The functions exp(-‖x/scale - cₖ‖²/σₖ²) and their gradients, all at once. Tables hold one padded row per entry of x.</summary>
internal sealed class Bells
{
    private readonly int _count;
    private readonly int _stride;
    private readonly double[] _inverseScale;
    private readonly double[] _centers;
    private readonly double[] _sharpness;
    private readonly double[] _point;
    private readonly double[] _values;
    private readonly double[] _slopes;
    private readonly Bells? _anchor;

    /// <summary>The gradients of an anchor, where that stands, are taken off this one's.</summary>
    public Bells(double[] scale, double[][] centers, double[] widths, Bells? anchor = null)
    {
        _count = centers.Length;
        _stride = Wide.Padded(_count);
        _inverseScale = [.. scale.Select(value => 1 / value)];
        _centers = [.. scale.SelectMany((_, j) => centers.Select(center => center[j]).Concat(new double[_stride - _count]))];
        _sharpness = [.. widths.Select(width => 1 / (width * width)), .. new double[_stride - _count]];
        _point = [.. scale.Select(_ => double.NaN)];
        _values = new double[_stride];
        _slopes = new double[_centers.Length];
        _anchor = anchor;
    }

    public ReadOnlySpan<double> Values => _values.AsSpan(0, _count);

    /// <summary>The slopes in one entry of x.</summary>
    public ReadOnlySpan<double> Slopes(int j) => _slopes.AsSpan(j * _stride, _count);

    /// <summary>Evaluates them, unless they already stand at this point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveTo(ReadOnlySpan<double> x)
    {
        bool isThere = true;
        for (int j = 0; j < _point.Length; j++)
        {
            isThere &= _point[j] == x[j];
            _point[j] = x[j];
        }

        Span<Lanes> values = Wide.AsLanes(_values), slopes = Wide.AsLanes(_slopes), centers = Wide.AsLanes(_centers);
        for (int k = 0; k < values.Length && !isThere; k++)
        {
            Lanes distance = Lanes.Zero, sharpness = Wide.AsLanes(_sharpness)[k];
            for (int j = 0, at = k; j < _point.Length; j++, at += values.Length)
            {
                Lanes away = Wide.All(x[j] * _inverseScale[j]) - centers[at];
                distance = Wide.MultiplyAdd(away, away, distance);
                slopes[at] = away * _inverseScale[j];
            }

            // Far out a bell is exactly 0; a tiny one would fill what follows with slow subnormal numbers.
            Lanes exponent = sharpness * distance;
            values[k] = Wide.Exp(-exponent) & Vector512.LessThan(exponent, Wide.All(300));
            for (int at = k; at < slopes.Length; at += values.Length)
            {
                slopes[at] = (slopes[at] * sharpness * values[k] * -2) - (_anchor is null ? Lanes.Zero : Wide.AsLanes(_anchor._slopes)[at]);
            }
        }
    }
}
