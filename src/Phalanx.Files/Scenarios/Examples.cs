using Phalanx.Files.Input;

namespace Phalanx.Files.Scenarios;

/// <summary>The scenarios of examples/, which travel inside the program.</summary>
internal static class Examples
{
    public const string Paper = "paper";
    public const string Starter = "starter";

    private const string Prefix = "examples/";

    public static IReadOnlyList<string> Names { get; } =
    [
        .. typeof(Examples).Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(resource => Path.GetFileNameWithoutExtension(resource))
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>The file name of an example that is named with or without its folder and extension; or null.</summary>
    public static string? Find(string name) => Names
        .Select(known => known + ".toml")
        .FirstOrDefault(file =>
            file.Equals(Path.ChangeExtension(Path.GetFileName(name), "toml"), StringComparison.OrdinalIgnoreCase));

    /// <exception cref="InputException">There is no such example.</exception>
    public static string Text(string name)
    {
        string file = Find(name)
            ?? throw new InputException(
                new Place(name), $"no such example. {Suggestion.For(Path.GetFileNameWithoutExtension(name), Names)}");
        using var reader = new StreamReader(typeof(Examples).Assembly.GetManifestResourceStream(Prefix + file)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
