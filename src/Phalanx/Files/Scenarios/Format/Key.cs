using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios.Format;

/// <summary>One key of the scenario format.</summary>
/// <param name="Name">Its name within its table.</param>
/// <param name="Shape">The form of its value.</param>
/// <param name="Meaning">A sentence for editors to show.</param>
/// <param name="Default">Its value when absent, if that is the same in every scenario.</param>
internal sealed record Key(string Name, Shape Shape, string Meaning, Node? Default = null)
{
    /// <summary>The value that leaves a setting to be derived at run time. It is valid wherever it is the default.</summary>
    public static readonly TextNode Auto = new(default, "auto");

    public bool AllowsAuto => ReferenceEquals(Default, Auto);

    public static bool IsAuto(Node? node) =>
        node is TextNode text && text.Value.Equals(Auto.Value, StringComparison.OrdinalIgnoreCase);
}
