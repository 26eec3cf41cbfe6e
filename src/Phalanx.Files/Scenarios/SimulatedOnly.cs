using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>The keys that neither the processes on a network nor exported C have.</summary>
internal static class SimulatedOnly
{
    /// <param name="source">The scenario as written.</param>
    /// <param name="formation">What it was read to.</param>
    /// <param name="where">Where it is to run, such as "over MQTT".</param>
    /// <exception cref="InputException">The scenario has such a key.</exception>
    public static void Refuse(ScenarioSource source, Formation formation, string where)
    {
        (bool IsUsed, Table Table, string? Key, string What)[] parts =
        [
            (formation.Controller.Trigger is not null, ScenarioFormat.Controller, "trigger", "controller.trigger"),
            (formation.Graph?.Leaders is not null, ScenarioFormat.Graph, "leaders", "graph.leaders"),
            (formation.Graph?.Schedule is not null, ScenarioFormat.Graph, null, "a link weight that varies"),
            (formation.HasHeadway, ScenarioFormat.Followers, "headway", "followers.headway"),
        ];
        Place PlaceOf(Node? table, string? key) => ((table as TableNode)?[key ?? ""] ?? table ?? source.Root).Place;
        InputError[] errors = [.. parts.Where(part => part.IsUsed).Select(part => new InputError(
            PlaceOf(source.Root[part.Table.Name], part.Key), $"{part.What} does not work {where}. Study it with 'phalanx run'."))];
        if (errors.Length > 0)
        {
            throw new InputException(errors);
        }
    }
}
