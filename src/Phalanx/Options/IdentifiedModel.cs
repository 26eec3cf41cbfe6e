namespace Phalanx.Identification;

/// <summary>
/// What a controller has estimated of its own dynamics: ẋ = Constant + A·η(x) + B·diag(InputGain)·u. The features η are the states, then
/// the products. Outside the box from Low to High, a product continues along its tangent.
/// </summary>
public sealed record IdentifiedModel
{
    /// <summary>One row per state and one column per feature.</summary>
    public required double[][] A { get; init; }

    /// <summary>The input matrix g at <see cref="Center"/>.</summary>
    public required double[][] B { get; init; }

    /// <summary>How many times stronger each input was found to be than g says; null for 1.</summary>
    public double[]? InputGain { get; init; }

    /// <summary>The time by which the actuators were found to delay a command.</summary>
    public double Delay { get; init; }

    /// <summary>The time constant with which they were found to follow it after that.</summary>
    public double Lag { get; init; }

    /// <summary>Each input's own delay and lag, if they differ. The two above are then those of the latest input.</summary>
    public double[][]? InputLatencies { get; init; }

    /// <summary>∂g/∂x at <see cref="Center"/>: a row for each entry of g, in reading order; null if g is constant.</summary>
    public double[][]? InputSlopes { get; init; }

    /// <summary>The constant part of the drift.</summary>
    public required double[] Constant { get; init; }

    /// <summary>
    /// For each feature beyond the states, the states (from 0) that it multiplies: x₀²x₂ is [0, 0, 2]. With n states, n + j stands for
    /// sin xⱼ, 2n + j for cos xⱼ, and 3n + k for the k-th of the <see cref="Curves"/>.
    /// </summary>
    public int[][] Products { get; init; } = [];

    /// <summary>The functions that the model has taken on, where products of the states did not explain the machine.</summary>
    public IReadOnlyList<Curve> Curves { get; init; } = [];

    /// <summary>The state at which χ = 0, about which the controller was designed.</summary>
    public required double[] Center { get; init; }

    /// <summary>The low corner of the box in which the products hold: that of the data, or wider where they fit it very well.</summary>
    public required double[] Low { get; init; }

    /// <summary>Its high corner.</summary>
    public required double[] High { get; init; }

    /// <summary>The operating region: how far each component of χ has reached.</summary>
    public required double[] Extent { get; init; }

    /// <summary>The fit's error on its data, as a share of the measured ẋ, in the worst row (root mean square).</summary>
    public double FitError { get; init; }
}
