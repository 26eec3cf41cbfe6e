using Phalanx.Files.Json;

namespace Phalanx.App;

/// <summary>Spells what repeats a run: a command or, where that lacks the scenario or a function, a call in Python.</summary>
internal static class Rerun
{
    /// <summary>The arguments are run, the scenario's file or else nothing, and each setting after its --set.</summary>
    public static string Of(IEnumerable<string> arguments, IReadOnlyList<string> functions)
    {
        string[] words = [.. arguments];
        if (functions.Count == 0 && words[1].Length > 0)
        {
            return ShellCommand.Of(words);
        }

        static string Quote(string text) => JsonText.Spell(text).TrimEnd();
        string settings = $"set=[{string.Join(", ", words.Skip(2).Chunk(2).Select(pair => Quote(pair[1])))}]";
        return $"phalanx.run({string.Join(", ", [words[1].Length > 0 ? Quote(words[1]) : "scenario", settings, .. functions])})";
    }
}
