using Phalanx.Control;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Simulation;

namespace Phalanx.Reports.Runs;

/// <summary>What is run, with the user's names for it.</summary>
/// <param name="Name">The scenario's title.</param>
/// <param name="Formation">The team.</param>
/// <param name="States">The names of the states.</param>
/// <param name="Inputs">The names of the inputs.</param>
internal sealed record RunSubject(string Name, Formation Formation, IReadOnlyList<string> States, IReadOnlyList<string> Inputs)
{
    /// <summary>The states that are positions, by index from 0.</summary>
    public IReadOnlyList<int> Positions { get; init; } = [];

    /// <summary>Sentences on what in the scenario may not be meant.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Whether the controller was given some of the truth.</summary>
    public bool IsInformed { get; init; }

    /// <summary>The states that the playback draws: up to three positions, or else the first two states.</summary>
    public IReadOnlyList<int> Drawn =>
        Positions.Count > 0 ? [.. Positions.Take(3)] : [.. Enumerable.Range(0, Math.Min(2, States.Count))];

    public bool IsFrozen => Formation.Followers[0].Saved is not null;

    public ControllerKind Kind => Formation.Kind;

    /// <summary>The controller in a few words.</summary>
    public string Controller => Keyword.Of(Kind) + (IsFrozen ? " (saved, frozen)" : IsInformed ? " (informed)" : "");
}
