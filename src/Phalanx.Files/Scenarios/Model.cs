using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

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

    /// <summary>The columns of trajectory.csv up to the formation errors. No state or input may take the name of one.</summary>
    public IReadOnlyList<string> Columns =>
    [
        "t", "agent", .. States, .. Inputs,
        .. States.Select(state => $"chi_{state}"),
        .. Inputs.Select(input => $"attack_{input}"),
        .. Inputs.Select(input => $"attack_estimate_{input}"),
        "alarm",
    ];

    /// <summary>The last columns of trajectory.csv. A state or an input may have such a name already, and then keeps it.</summary>
    public IEnumerable<string> ErrorColumns
    {
        get
        {
            HashSet<string> taken = [.. Columns];
            string Free(string name) => taken.Add(name) ? name : Free(name + "_");
            return [.. States.Select(state => Free($"error_{state}"))];
        }
    }

    public ControllerFile FileOf(IReadOnlyList<SavedController> controllers) => new(States, Inputs, controllers);

    /// <summary>The controllers in a file, which must fit a plant with these names and this many followers.</summary>
    /// <exception cref="InputException">The file is unreadable, damaged or of a newer format, or does not fit.</exception>
    public ControllerFile ReadControllers(InputFiles files, string path, int followers) =>
        ControllerFileReader.Read(JsonReader.Read(files.Read(path, ScenarioLimits.ControllerBytes), path), States, Inputs, followers);

    /// <summary>One follower's controller, from JSON that has been read already.</summary>
    public SavedController ReadController(Node json) => ControllerFileReader.Read(json, States, Inputs, followers: 1).For(1);

    /// <summary>A warning if saved controllers were made for other names.</summary>
    public IEnumerable<string> NotesOn(ControllerFile? saved)
    {
        if (saved is not null && saved.States.Concat(saved.Inputs) is var names && !names.SequenceEqual(States.Concat(Inputs)))
        {
            yield return $"The saved controllers were made for {Wording.List(names)}. They are matched to this plant by position.";
        }
    }
}
