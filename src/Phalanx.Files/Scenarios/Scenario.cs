using Phalanx.Files.Input;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>
/// A checked scenario, ready to run. Its compiled expressions keep scratch values, so it serves one run at a time.
/// </summary>
/// <param name="Name">Its title.</param>
/// <param name="Model">The names of its states and inputs.</param>
/// <param name="Formation">What to simulate. Its leader and its graph are never null.</param>
/// <param name="FilledIn">Gives the scenario as TOML with every default filled in.</param>
internal sealed record Scenario(string Name, Model Model, Formation Formation, Func<string> FilledIn)
{
    /// <summary>The files that it was read from.</summary>
    public required InputFiles Files { get; init; }

    /// <summary>The saved controllers that run frozen, if any.</summary>
    public ControllerFile? Saved { get; init; }

    /// <summary>Whether the controller is given some of what is hidden from ours.</summary>
    public bool IsInformed { get; init; }

    /// <summary>Whether an expression draws from the seed. If none does, another seed changes only the formation's own.</summary>
    public bool HasDraws { get; init; }

    /// <summary>Sentences for the user on what is valid, but may not be meant.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}
