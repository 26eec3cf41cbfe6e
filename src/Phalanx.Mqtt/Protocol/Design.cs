using System.Globalization;
using System.Text.Json.Nodes;
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Protocol;

/// <summary>
/// Digests of the parts of a scenario that one agent acts on. They tell whether two processes, or a process and a checkpoint,
/// mean the same thing, and which part differs. The drift is in none of them.
/// </summary>
internal sealed class Design
{
    /// <summary>Without these in common, a plant and an agent cannot understand each other.</summary>
    public static readonly string[] Essential = ["model", "time.step"];

    /// <summary>What a learned policy depends on. With any of these changed, its weights would mean something else.</summary>
    public static readonly string[] OfPolicy =
        [.. Essential, "graph", "followers.input_limit", "followers.input_matrix", "cost", "controller", "critic"];

    public static readonly string[] All =
        [.. OfPolicy, "followers.disturbance_matrix", "followers.offset", "learning", "defense", "safety", "obstacle", "seed"];

    private readonly Dictionary<string, string?> _digests;

    private Design(Func<string, string?> digestOf) => _digests = All.ToDictionary(part => part, digestOf);

    public static Design From(Func<string, string?> digestOf) => new(digestOf);

    /// <summary>Gives each follower's design, by its number.</summary>
    public static Func<int, Design> Of(Scenario scenario)
    {
        TableNode filled = TomlReader.Read(scenario.FilledIn(), "scenario");
        return id => new(part => Digest(Describe(scenario, filled, id, part)));
    }

    public static string Digest(string text) => Files.Input.Digest.Of(text)[..12];

    /// <summary>Those of the parts that both designs have, and that differ.</summary>
    public string[] Differences(Design other, IEnumerable<string> parts) =>
        [.. parts.Where(part => _digests[part] is { } mine && other._digests[part] is { } theirs && mine != theirs)];

    public string DigestOf(IEnumerable<string> parts) => Digest(string.Join(' ', parts.Select(part => _digests[part])));

    public JsonObject ToJson() => new(All.Select(part => KeyValuePair.Create(part, (JsonNode?)_digests[part])));

    private static string Describe(Scenario scenario, TableNode filled, int id, string part)
    {
        AgentSetup setup = scenario.Formation.SetupOf(id);
        Follower follower = scenario.Formation.Followers[id - 1];
        return part switch
        {
            "model" => $"{string.Join(' ', scenario.Model.States)};{string.Join(' ', scenario.Model.Inputs)}"
                + string.Concat(setup.Angles.Order().Select(state => $";angle {scenario.Model.States[state]}"))
                + string.Concat(scenario.Formation.Unmeasured.Select(state => $";unmeasured {scenario.Model.States[state]}")),
            "time.step" => Spell([setup.Period]),
            "seed" => setup.Seed.ToString(CultureInfo.InvariantCulture),
            "graph" => Spell(setup.Neighbors.SelectMany(link => new[] { link.From, link.Weight })),
            "followers.input_limit" => string.Join(' ', follower.Ranges.Select(range =>
                range.Low == -range.High ? Spell([range.High]) : $"[{Spell([range.Low, range.High])}]")),
            "followers.input_matrix" => Sample(setup, setup.Inputs, (t, x, g) => follower.ToldInputMatrix(t, x, g)),
            "followers.disturbance_matrix" =>
                Sample(setup, setup.Disturbances, (t, x, d) => follower.Plant.DisturbanceMatrix(t, x, d)),
            "followers.offset" => Sample(setup, 1, (t, _, h) => follower.OffsetAt(t, h)),
            "controller" when follower.Saved is { } saved => scenario.Model.FileOf([saved]).ToJson().ToJsonString(),
            _ => Spell(filled[part]),
        };
    }

    // An equation is known by its values, which take in its parameters however they were written.
    private static string Sample(AgentSetup setup, int columns, Action<double, double[], double[]> evaluate)
    {
        SeededRandom random = new(0, "design", 0);
        List<double> samples = [];
        for (double time = 0.3; time < 1000; time *= 7)
        {
            double[] values = new double[setup.States * columns];
            evaluate(time, [.. Enumerable.Range(0, setup.States).Select(_ => random.Uniform(0.1, 1))], values);
            samples.AddRange(values);
        }

        return Spell(samples);
    }

    // Nine digits, because the last bits of sin and exp differ between machines.
    private static string Spell(IEnumerable<double> values) =>
        string.Join(' ', values.Select(value => (value + 0.0).ToString("G9", CultureInfo.InvariantCulture)));

    // Defaults are left out, so that agents agree even if one of them does not know the key.
    private static string Spell(Node? node) => node switch
    {
        TableNode table => string.Join(';', table.Entries
            .Where(entry => entry is not ({ Value: TextNode { Value: "auto" } } or { Name: "grow", Value: FlagNode { Value: true } }))
            .Select(entry => $"{entry.Name}={Spell(entry.Value)}")
            .Order(StringComparer.Ordinal)),
        ListNode list => $"[{string.Join(',', list.Items.Select(Spell))}]",
        NumberNode number => Spell([number.Value]),
        TextNode text => text.Value.Replace(" ", ""),
        _ => node?.Describe() ?? "",
    };
}
