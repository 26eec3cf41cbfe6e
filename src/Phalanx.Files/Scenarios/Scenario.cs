using Phalanx.Files.Input;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>A scenario file, checked and compiled.</summary>
public sealed class Scenario
{
    internal Scenario(string name, Model model, Formation formation, Func<string> filledIn, InputFiles files) =>
        (Name, Model, Formation, FilledIn, Files) = (name, model, formation, filledIn, files);

    internal string Name { get; }

    /// <summary>The names of its states and inputs.</summary>
    internal Model Model { get; }

    /// <summary>What to simulate. Its leader and its graph are never null.</summary>
    internal Formation Formation { get; private set; }

    /// <summary>Gives the scenario as TOML with every default filled in.</summary>
    internal Func<string> FilledIn { get; }

    /// <summary>The files that it was read from.</summary>
    internal InputFiles Files { get; }

    /// <summary>The saved controllers that run frozen, if any.</summary>
    internal ControllerFile? Saved { get; init; }

    /// <summary>Whether the controller is given some of what is hidden from ours.</summary>
    internal bool IsInformed { get; init; }

    /// <summary>Whether an expression draws from the seed. If none does, another seed changes only the formation's own.</summary>
    internal bool HasDraws { get; init; }

    /// <summary>Sentences for the user on what is valid, but may not be meant.</summary>
    internal IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>
    /// The formation that <c>phalanx run</c> would simulate. Its compiled expressions keep scratch values, so it serves one run at a
    /// time; load the file again for each thread.
    /// </summary>
    /// <param name="path">The scenario file.</param>
    /// <param name="settings">Each KEY=VALUE is applied as by <c>--set</c>. Set the seed here, since expressions may draw from it.</param>
    /// <exception cref="InputException">The file or a setting is wrong. The message has every error, each with its place.</exception>
    public static Formation Load(string path, params IEnumerable<string> settings) =>
        ScenarioSource.FromFile(path).With(settings).Load().Formation;

    /// <summary>The same scenario, for a run of another length.</summary>
    internal Scenario Lasting(double duration)
    {
        var copy = (Scenario)MemberwiseClone();
        copy.Formation = Formation with { Duration = duration };
        return copy;
    }
}
