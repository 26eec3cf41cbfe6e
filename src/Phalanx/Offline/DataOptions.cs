using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>A function of the state that a model may use beside the states themselves, such as the sine of an angle.</summary>
public delegate double Lift(ReadOnlySpan<double> state);

/// <summary>What to learn from recorded data. A setting that is null is derived from the data.</summary>
public sealed record DataOptions
{
    private readonly ByValue<IReadOnlyList<InputRange>> _inputRange;
    private readonly ByValue<IReadOnlyList<Lift>> _lifts = new([]);
    private readonly ByValue<double[]?> _operatingPoint;

    /// <summary>The range of each input.</summary>
    public required IReadOnlyList<InputRange> InputRange { get => _inputRange.Value; init => _inputRange = new(value); }

    /// <summary>The model's features beyond the states.</summary>
    public IReadOnlyList<Lift> Lifts { get => _lifts.Value; init => _lifts = new(value); }

    /// <summary>The state to hold; null for the origin or, if that does not suit, the equilibrium nearest the data's mean.</summary>
    public double[]? OperatingPoint { get => _operatingPoint.Value; init => _operatingPoint = new(value); }

    /// <summary>What the controller minimises. If it is not set, the weights come from how far the states and inputs moved.</summary>
    public CostOptions Cost { get; init; } = Control.ControllerOptions.UnsetCost;

    /// <summary>The length of an integral window.</summary>
    public double? Window { get; init; }

    /// <summary>The period at which the controller will run; null for that of the samples.</summary>
    public double? ControlPeriod { get; init; }
}
