using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [model].</summary>
internal static class ModelReader
{
    /// <summary>The model; null if its states or inputs are faulty.</summary>
    public static Model? Read(Section section)
    {
        string[]? states = Names(section, "states", AgentSetup.MaxStates), inputs = Names(section, "inputs", AgentSetup.MaxInputs);
        if (states is null || inputs is null)
        {
            return null;
        }

        var model = new Model(states, inputs)
        {
            Positions = Indices(section, "positions", states),
            Angles = Indices(section, "angles", states),
            Measured = section.Has("measured") ? Indices(section, "measured", states) : null,
        };
        if (section.Items("measured") is [])
        {
            section.Fail("measured", "is empty. Name at least one state, or leave the key out to measure all.");
        }

        string[] names = [.. states, .. inputs];
        string[] added = ["agent", .. model.Columns.Skip(2 + names.Length)];
        if (names.Intersect(added).FirstOrDefault() is { } taken)
        {
            section.Fail(
                states.Contains(taken) ? "states" : "inputs",
                $"cannot use '{taken}', which names another column of trajectory.csv.");
            return null;
        }

        return model;
    }

    private static List<int> Indices(Section section, string key, string[] states)
    {
        var indices = new List<int>();
        foreach (TextNode name in (section.Items(key) ?? []).Cast<TextNode>())
        {
            int index = Array.IndexOf(states, name.Value);
            if (index < 0 || indices.Contains(index))
            {
                string why = index < 0 ? $", which is not a state. {Suggestion.For(name.Value, states)}" : " twice. Name it once.";
                section.Fail(key, $"names {Wording.Quote(name.Value)}{why}", name);
            }

            indices.Add(index);
        }

        return indices;
    }

    private static string[]? Names(Section section, string key, int most)
    {
        section.Require(key);
        if (section.Items(key)?.Count is { } count && (count == 0 || count > most))
        {
            section.Fail(key, $"has {Wording.Count(count, "name")}. Give 1 to {most}.");
        }

        return section.Items(key)?.Select(name => ((TextNode)name).Value).ToArray();
    }
}
