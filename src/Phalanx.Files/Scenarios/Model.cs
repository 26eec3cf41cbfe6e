namespace Phalanx.Files.Scenarios;

/// <summary>The user's names for a plant's states and inputs.</summary>
/// <param name="States">The states.</param>
/// <param name="Inputs">The inputs.</param>
internal sealed record Model(IReadOnlyList<string> States, IReadOnlyList<string> Inputs)
{
    /// <summary>The states that are drawn and measured for separation, by index from 0; empty if the scenario names none.</summary>
    public IReadOnlyList<int> Positions { get; init; } = [];

    /// <summary>The states whose errors wrap, by index from 0.</summary>
    public IReadOnlyList<int> Angles { get; init; } = [];

    /// <summary>The states that the sensors give, by index from 0, in the order in which they are named; null for all.</summary>
    public IReadOnlyList<int>? Measured { get; init; }

    /// <summary>The columns of trajectory.csv.</summary>
    public IReadOnlyList<string> Columns =>
    [
        "t", "agent", .. States, .. Inputs,
        .. States.Select(state => $"chi_{state}"),
        .. Inputs.Select(input => $"attack_{input}"),
        .. Inputs.Select(input => $"attack_estimate_{input}"),
        "alarm",
    ];
}
