namespace Phalanx.Files.Scenarios.Format;

/// <summary>One table of the scenario format. The top level is the table with an empty name.</summary>
internal sealed record Table(string Name, string Meaning, IReadOnlyList<Key> Keys)
{
    /// <summary>Whether it is written [[name]], any number of times.</summary>
    public bool Repeats { get; init; }

    /// <summary>The form of every value, in a table whose keys the user names.</summary>
    public Shape? AnyKey { get; init; }

    /// <summary>Keys that say the same thing in different ways. One that is set later displaces the others.</summary>
    public IReadOnlyList<string> Alternatives { get; init; } = [];

    public string Header => Repeats ? $"[[{Name}]]" : $"[{Name}]";

    /// <summary>The key of this name, in any letter case.</summary>
    public Key? Find(string name) => Keys.FirstOrDefault(key => key.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The dotted name of one of its keys.</summary>
    public string PathOf(string key) => Name.Length == 0 ? key : $"{Name}.{key}";
}
