using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>A dotted key and its new value, as <c>--set</c> gives them.</summary>
internal sealed record ScenarioOverride(string Key, Node Value)
{
    /// <summary>Reads KEY=VALUE. Errors, now or when it is applied, are reported at the <paramref name="option"/>.</summary>
    /// <exception cref="InputException">The text has not that form.</exception>
    public static ScenarioOverride Parse(string assignment, string option = "--set")
    {
        string[] sides = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        if (sides is not [{ Length: > 0 } key, { Length: > 0 } value])
        {
            throw new InputException(
                new Place(option), $"{Wording.Quote(assignment)} is not KEY=VALUE, as in controller.kind=riccati.");
        }

        return new ScenarioOverride(key, ParseValue(value, $"{option} {key}"));
    }

    /// <summary>The arguments with which <c>phalanx</c> runs a scenario under some settings and a seed.</summary>
    public static IEnumerable<string> RunArguments(string scenario, IEnumerable<string> settings, long seed) =>
    [
        "run",
        scenario.StartsWith('-') ? Path.Join(".", scenario) : scenario,
        .. settings.Append(FormattableString.Invariant($"seed={seed}")).SelectMany(setting => new[] { "--set", setting }),
    ];

    /// <summary>A TOML value. A bare word or expression is text, since shells take the quotes away.</summary>
    /// <exception cref="InputException">It starts as a list, a table or a string, and is not one.</exception>
    public static Node ParseValue(string text, string source)
    {
        var place = new Place(source);
        string plain = Typography.Plain(text).Trim();
        if (plain is ['[' or '{' or '"' or '\'', ..])
        {
            return TomlReader.Read($"value = {text.ReplaceLineEndings("\n")}", source, hasLines: false).Entries is [var only]
                ? only.Value
                : throw new InputException(place, "give one value.");
        }

        return Node.Scalar(plain, place) ?? new TextNode(place, text);
    }
}
