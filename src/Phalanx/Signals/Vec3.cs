namespace Phalanx.Safety;

/// <summary>A place or a velocity, along the machine's positions in their order. Axes that the machine lacks are 0.</summary>
/// <param name="X">Along the first position.</param>
/// <param name="Y">Along the second.</param>
/// <param name="Z">Along the third.</param>
public readonly record struct Vec3(double X, double Y = 0, double Z = 0)
{
    internal const int Axes = 3;

    internal double Square => Dot(this);

    internal double Length => Math.Sqrt(Square);

    /// <summary>The same direction at length 1; zero stays zero.</summary>
    internal Vec3 Unit => Square > 0 ? 1 / Length * this : default;

    internal double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Z;

    /// <summary>The sum.</summary>
    public static Vec3 operator +(Vec3 a, Vec3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    /// <summary>The difference.</summary>
    public static Vec3 operator -(Vec3 a, Vec3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    /// <summary>A multiple.</summary>
    public static Vec3 operator *(double factor, Vec3 a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    /// <summary>The vector of up to three numbers.</summary>
    internal static Vec3 Of(ReadOnlySpan<double> values) =>
        new(values[0], values.Length > 1 ? values[1] : 0, values.Length > 2 ? values[2] : 0);

    /// <summary>The positions of a state; or, with a stride, the positions' rows in one column of a matrix.</summary>
    internal static Vec3 At(ReadOnlySpan<double> values, ReadOnlySpan<int> positions, int stride = 1) => new(
        values[positions[0] * stride],
        positions.Length > 1 ? values[positions[1] * stride] : 0,
        positions.Length > 2 ? values[positions[2] * stride] : 0);

    /// <summary>The sum of some vectors, each times its weight. With a stride, the weights are a column of a matrix.</summary>
    internal static Vec3 Combination(ReadOnlySpan<Vec3> vectors, ReadOnlySpan<double> weights, int stride = 1)
    {
        Vec3 sum = default;
        for (int k = 0; k < vectors.Length; k++)
        {
            sum += weights[k * stride] * vectors[k];
        }

        return sum;
    }

    internal static Vec3 Along(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    internal double Dot(Vec3 other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    internal Vec3 Cross(Vec3 other) => new((Y * other.Z) - (Z * other.Y), (Z * other.X) - (X * other.Z), (X * other.Y) - (Y * other.X));

    internal void AddTo(Span<double> state, ReadOnlySpan<int> positions)
    {
        for (int axis = 0; axis < positions.Length; axis++)
        {
            state[positions[axis]] += this[axis];
        }
    }
}
