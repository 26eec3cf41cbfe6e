using System.Globalization;

namespace Phalanx.Numerics;

/// <summary>A symmetric weight: a number times the identity, a diagonal or a full matrix. Two are equal if they were given alike.</summary>
public sealed class Weight : IEquatable<Weight>
{
    private readonly double _scalar;
    private readonly double[]? _diagonal;
    private readonly double[][]? _rows;

    private Weight(double scalar, double[]? diagonal, double[][]? rows) => (_scalar, _diagonal, _rows) = (scalar, diagonal, rows);

    /// <summary>The number, if it was given as one.</summary>
    public double? Scalar => _rows is null && _diagonal is null ? _scalar : null;

    /// <summary>The diagonal, if it was given as one.</summary>
    public IReadOnlyList<double>? Entries => _diagonal?.AsReadOnly();

    /// <summary>The rows, if it was given in full.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Rows => _rows?.Select(row => row.AsReadOnly()).ToArray();

    internal static Weight Identity { get; } = 1;

    /// <summary>The rows, the diagonal or the number, as it was given.</summary>
    internal object Given => _rows ?? _diagonal ?? (object)_scalar;

    /// <summary>A number times the identity.</summary>
    public static implicit operator Weight(double scalar) => new(scalar, null, null);

    /// <summary>A diagonal matrix.</summary>
    public static Weight Diagonal(params double[] entries) => new(0, [.. entries], null);

    /// <summary>A full matrix, by rows. It may be unsymmetric by round-off.</summary>
    public static Weight Full(params double[][] rows) => new(0, null, [.. rows.Select(row => row.ToArray())]);

    /// <summary>Whether two weights are equal.</summary>
    public static bool operator ==(Weight? left, Weight? right) => Equals(left, right);

    /// <summary>Whether two weights differ.</summary>
    public static bool operator !=(Weight? left, Weight? right) => !Equals(left, right);

    /// <inheritdoc/>
    public bool Equals(Weight? other) => other is not null && new ByValue<object>(Given).Equals(new ByValue<object>(other.Given));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Weight);

    /// <inheritdoc/>
    public override int GetHashCode() => new ByValue<object>(Given).GetHashCode();

    /// <summary>The weight as a scenario spells it.</summary>
    public override string ToString() => Spell(Given);

    internal double[] ToSemidefinite(int size, string key)
    {
        double[] matrix = ToSymmetric(size, key);
        SettingException.Require(new Cholesky(size).IsSemidefinite(matrix, size, 1e-9), key, "must be positive semidefinite");
        return matrix;
    }

    internal double[] ToInverse(int size, string key)
    {
        double[] matrix = ToSymmetric(size, key);
        Lu lu = new(size);
        SettingException.Require(new Cholesky(size).Factor(matrix, size) && lu.Factor(matrix), key, "must be positive definite");
        lu.Invert(matrix);
        return matrix;
    }

    internal double[] ToDiagonal(int size, string key)
    {
        double[] matrix = ToSemidefinite(size, key);
        SettingException.Require(
            matrix.Where((_, at) => at % (size + 1) != 0).All(entry => Math.Abs(entry) <= 1e-12 * Dense.MaxAbs(matrix)),
            key,
            "must be diagonal, because each input saturates on its own");
        return [.. matrix.Where((_, at) => at % (size + 1) == 0)];
    }

    private static string Spell(object given) => given is Array list
        ? $"[{string.Join(", ", list.Cast<object>().Select(Spell))}]"
        : ((double)given).ToString(CultureInfo.InvariantCulture);

    private double[] ToSymmetric(int size, string key)
    {
        if (_rows is null)
        {
            double[] diagonal = _diagonal ?? [.. Enumerable.Repeat(_scalar, size)];
            SettingException.RequireVector(diagonal, size, key, "row of the matrix");
            return [.. Enumerable.Range(0, size * size).Select(at => at % (size + 1) == 0 ? diagonal[at / size] : 0)];
        }

        SettingException.RequireMatrix(_rows, size, size, key);
        double[] given = Dense.Flatten(_rows), matrix = [.. given];
        Dense.Symmetrize(matrix, size);
        double tolerance = 1e-8 * Dense.MaxAbs(given);
        SettingException.Require(given.Zip(matrix).All(pair => Math.Abs(pair.First - pair.Second) <= tolerance), key, "must be symmetric");
        return matrix;
    }
}
