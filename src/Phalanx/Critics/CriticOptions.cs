using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>The family of functions from which a critic builds its value V = Wᵀφ(χ).</summary>
public enum BasisKind
{
    /// <summary>Monomials of χ.</summary>
    Polynomial,

    /// <summary>exp(-‖χ - c‖²/σ²) around given centres.</summary>
    Gaussian,
}

/// <summary>The critic: its basis and the weights it starts from.</summary>
public sealed record CriticOptions
{
    /// <summary>Limits on what a user may ask for, since the work grows with the cube of the size.</summary>
    internal const int MaxDegree = 10;
    private const int MaxSize = 500, MaxMonomials = 5000;
    private readonly ByValue<IReadOnlyList<int>> _degrees = new([2]);
    private readonly ByValue<double[]> _scale = new([1]);
    private readonly ByValue<double[][]?> _centers;
    private readonly ByValue<double[]> _widths = new([1]);
    private readonly ByValue<double[]?> _initialWeights;

    /// <summary>The basis.</summary>
    public BasisKind Basis { get; init; } = BasisKind.Polynomial;

    /// <summary>The degrees of a polynomial basis.</summary>
    public IReadOnlyList<int> Degrees { get => _degrees.Value; init => _degrees = new(value); }

    /// <summary>What χ is divided by before the basis sees it: one number, or one per state.</summary>
    public double[] Scale { get => _scale.Value; init => _scale = new(value); }

    /// <summary>The centres of a Gaussian basis, in scaled coordinates, one row each.</summary>
    public double[][]? Centers { get => _centers.Value; init => _centers = new(value); }

    /// <summary>The widths σ of a Gaussian basis: one number, or one per centre.</summary>
    public double[] Widths { get => _widths.Value; init => _widths = new(value); }

    /// <summary>The weights to start from: one number, or one per weight. Null leaves the start to the controller.</summary>
    public double[]? InitialWeights { get => _initialWeights.Value; init => _initialWeights = new(value); }

    internal bool IsQuadratic => Basis == BasisKind.Polynomial && Degrees.All(degree => degree == 2);

    /// <summary>Builds the basis. An anchored one has V(0) = 0 and ∇V(0) = 0 for any weights.</summary>
    internal Basis CreateBasis(int states, bool anchored)
    {
        double[] scale = Positive(Scale, states, "critic.scale", "state");
        if (Basis == BasisKind.Gaussian)
        {
            SettingException.Require(
                Centers is { Length: > 0 and <= MaxSize }, "critic.centers", $"must list 1 to {MaxSize} centres for a Gaussian basis");
            SettingException.RequireMatrix(Centers, Centers.Length, states, "critic.centers");
            return new GaussianBasis(scale, Centers, Positive(Widths, Centers.Length, "critic.widths", "centre"), anchored);
        }

        SettingException.Require(
            Degrees.Count > 0 && Degrees.All(degree => degree is >= 2 and <= MaxDegree),
            "critic.degrees",
            $"must list degrees from 2 to {MaxDegree}");
        SettingException.Require(
            Degrees.Distinct().Sum(degree => Monomials.CountOfDegree(states, degree)) <= MaxSize
                && Monomials.CountOfDegree(states + 1, Degrees.Max()) <= MaxMonomials,
            "critic.degrees",
            $"gives more than {MaxSize} weights for {states} states; use fewer or lower degrees");
        return new PolynomialBasis(scale, Degrees);
    }

    internal double[]? StartingWeights(int size) =>
        InitialWeights is null ? null : Broadcast(InitialWeights, size, "critic.initial_weights", "weight");

    private static double[] Positive(double[] values, int length, string key, string each)
    {
        SettingException.Require(values.All(value => value > 0), key, "must hold numbers above 0");
        return Broadcast(values, length, key, each);
    }

    private static double[] Broadcast(double[] values, int length, string key, string each)
    {
        double[] all = values.Length == 1 ? [.. Enumerable.Repeat(values[0], length)] : [.. values];
        SettingException.RequireVector(all, length, key, each);
        return all;
    }
}
