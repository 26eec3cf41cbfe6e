namespace Phalanx.Numerics;

/// <summary>
/// An orthonormal basis that grows a column at a time and can be cut back, for least squares in which the last columns change often.
/// Unlike the normal equations, it resolves errors down to round-off.
/// </summary>
internal sealed class GramSchmidt(int mostColumns, int mostLength)
{
    /// <summary>A column that adds less than this share of its length counts as dependent, and gets no coefficient.</summary>
    private const double Dependent = 1e-9;
    private readonly double[] _basis = new double[mostColumns * mostLength];

    /// <summary>Row k holds column k's coordinates in the basis.</summary>
    private readonly double[] _coordinates = new double[mostColumns * mostColumns];

    public int Length { get; set; }

    /// <summary>The number of columns. Lowering it drops the last ones.</summary>
    public int Count { get; set; }

    public void Add(ReadOnlySpan<double> column)
    {
        Span<double> added = Vector(Count), coordinates = _coordinates.AsSpan(Count * mostColumns, Count + 1);
        column[..Length].CopyTo(added);
        double length = Dense.Norm(added), left = Reduce(added, coordinates);
        coordinates[Count++] = left > Dependent * length ? left : 0;
        Dense.SetScaled(added, left > Dependent * length ? 1 / left : 0, added);
    }

    /// <summary>Leaves of a target its residual, writes the columns' coefficients, and returns the residual's length.</summary>
    public double Solve(Span<double> target, Span<double> coefficients)
    {
        double left = Reduce(target[..Length], coefficients);
        for (int k = Count - 1; k >= 0; k--)
        {
            double pivot = _coordinates[k * (mostColumns + 1)];
            coefficients[k] = pivot > 0 ? coefficients[k] / pivot : 0;
            Dense.AddScaled(coefficients[..k], -coefficients[k], _coordinates.AsSpan(k * mostColumns));
        }

        return left;
    }

    /// <summary>The squared length that one more column would take from a residual.</summary>
    public double Gain(ReadOnlySpan<double> column, ReadOnlySpan<double> residual)
    {
        column = column[..Length];
        double squares = Dense.Dot(column, column), novelty = squares, correlation = Dense.Dot(column, residual);
        for (int k = 0; k < Count; k++)
        {
            double along = Dense.Dot(column, Vector(k));
            novelty -= along * along;
        }

        return novelty > 1e-14 * squares ? correlation * correlation / novelty : 0;
    }

    private Span<double> Vector(int index) => _basis.AsSpan(index * mostLength, Length);

    /// <summary>A second pass takes out what round-off has left.</summary>
    private double Reduce(Span<double> vector, Span<double> coordinates)
    {
        coordinates[..Count].Clear();
        for (int k = 0; k < 2 * Count; k++)
        {
            double along = Dense.Dot(vector, Vector(k % Count));
            Dense.AddScaled(vector, -along, Vector(k % Count));
            coordinates[k % Count] += along;
        }

        return Dense.Norm(vector);
    }
}
