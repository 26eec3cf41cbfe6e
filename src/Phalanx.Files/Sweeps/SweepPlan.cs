using System.Text.Json.Nodes;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Sweeps;

/// <summary>What a sweep runs. As sweep.json, it lets a folder be resumed, and shards be merged without the scenario.</summary>
/// <param name="Name">The scenario's title.</param>
/// <param name="Scenario">Its file, as the user named it; empty if there is none.</param>
/// <param name="Settings">Each <c>--set</c>.</param>
/// <param name="Fingerprint">A hash of the scenario so set, and of any saved controllers.</param>
/// <param name="Grid">The runs.</param>
/// <param name="FirstSeed">The scenario's own seed.</param>
/// <param name="Shard">The part that belongs in this folder.</param>
internal sealed record SweepPlan(
    string Name, string Scenario, IReadOnlyList<string> Settings, string Fingerprint, SweepGrid Grid, long FirstSeed, Shard Shard)
{
    public const string FileName = OutputFolder.SweepName;
    private const int Format = 1;
    private const int MostBytes = 16 << 20;

    /// <summary>The builds of Phalanx that made the rows. A plan of an earlier release has only its version to give.</summary>
    public required IReadOnlyList<string> Builds { get; init; }

    /// <summary>A hash of every file that the scenario names, at any point of the grid; null in a plan of an earlier release.</summary>
    public string? Files { get; init; }

    public bool KeepsTrajectories { get; init; }

    /// <summary>The functions that a calling program gave, such as law=sliding_mode. Nothing but their names is known of them.</summary>
    public IReadOnlyList<string> Functions { get; init; } = [];

    /// <summary>
    /// A benchmark is a sweep over problems, and these are the suites or files that they were chosen by; null for a plain sweep.
    /// </summary>
    public IReadOnlyList<string>? Choices { get; init; }

    public bool IsBenchmark => Choices is not null;

    /// <summary>The command that runs it.</summary>
    public string Command => IsBenchmark ? "benchmark" : "sweep";

    /// <summary>The runs of this shard, in order.</summary>
    public IEnumerable<int> Runs => Enumerable.Range(0, Grid.Runs).Where(Shard.Holds);

    /// <summary>The plan that a folder holds; or null.</summary>
    /// <exception cref="InputException">The file is damaged, or of a newer format.</exception>
    public static SweepPlan? Find(string folder)
    {
        string path = Path.Join(folder, FileName);
        return File.Exists(path) ? Parse(TextFile.Read(path, MostBytes), path) : null;
    }

    /// <exception cref="InputException">The text is damaged, or of a newer format.</exception>
    public static SweepPlan Parse(string text, string path)
    {
        long format;
        try
        {
            var root = new Members(JsonReader.Read(text, path), "the file");
            format = root.Whole("format", 1, int.MaxValue);
            if (format <= Format)
            {
                int seeds = (int)root.Whole("seeds", 1, int.MaxValue);
                string[]? choices = root.Find("suites") is ListNode ? root.Texts("suites") : null;
                SweepGrid grid = choices is null ? new(root.Texts("vary"), seeds) : SweepGrid.OfProblems(root.Texts("problems"), seeds);
                long firstSeed = root.Whole("first_seed", 0, long.MaxValue);
                var shard = Shard.Parse(root.Text("shard"));
                return new(root.Text("name"), root.Text("scenario"), root.Texts("set"), root.Text("fingerprint"), grid, firstSeed, shard)
                {
                    Builds = root.Find("builds") is null ? [root.Text("phalanx")] : root.Texts("builds"),
                    Files = root.Find("files") is TextNode files ? files.Value : null,
                    Choices = choices,
                    Functions = root.Find("functions") is null ? [] : root.Texts("functions"),
                    KeepsTrajectories = root.Find("trajectories") is FlagNode { Value: true },
                };
            }
        }
        catch (InputException)
        {
            throw new InputException(new Place(path), "this file is damaged, or was not written by 'phalanx sweep'.");
        }

        throw new InputException(new Place(path), Wording.NewerFormat($"{format}", Format));
    }

    public long SeedOf(int run) => Grid.SeedOf(run, FirstSeed);

    /// <summary>The arguments with which <c>phalanx</c> repeats one run.</summary>
    public IEnumerable<string> Replay(int run) =>
        ScenarioOverride.RunArguments(Scenario, Settings.Concat(Grid.Assignments(run)), SeedOf(run));

    /// <summary>What keeps another plan's rows from being mixed with this one's, shards and builds apart; or null.</summary>
    public string? Difference(SweepPlan other, bool mayHaveFewerSeeds = false) =>
        Command != other.Command ? $"it is a {other.Command}"
        : IsBenchmark && !Grid.Keys[0].Values.SequenceEqual(other.Grid.Keys[0].Values)
            ? $"it has the problems of {Wording.List(other.Choices!)}"
        : IsBenchmark && FirstSeed != other.FirstSeed ? FormattableString.Invariant($"its seeds begin at {other.FirstSeed}")
        : !Grid.Vary.SequenceEqual(other.Grid.Vary)
            ? other.Grid.Vary.Count == 0 ? "it has no --vary" : $"it varies {Wording.List(other.Grid.Vary.Select(Wording.Quote))}"
        : Grid.Seeds != other.Grid.Seeds && !(mayHaveFewerSeeds && other.Grid.Seeds < Grid.Seeds)
            ? $"it has {Wording.Count(other.Grid.Seeds, "seed")}"
        : !Functions.SequenceEqual(other.Functions)
            ? other.Functions.Count == 0 ? "it ran without a function" : $"it ran with {Wording.List(other.Functions)}"
        : Fingerprint != other.Fingerprint
            ? IsBenchmark ? "its --set or its problems differ" : "its scenario, --set or saved controllers differ"
        : (Files ?? other.Files) != (other.Files ?? Files) ? "a file that the scenario names, such as leader.path, was different"
        : null;

    public JsonObject ToJson() => new()
    {
        ["format"] = Format,
        ["phalanx"] = typeof(SweepPlan).Assembly.GetName().Version!.ToString(3),
        ["name"] = Name,
        ["scenario"] = Scenario,
        ["set"] = JsonText.Texts(Settings),
        ["fingerprint"] = Fingerprint,
        ["vary"] = JsonText.Texts(Grid.Vary),
        ["seeds"] = Grid.ListsSeeds ? 1 : Grid.Seeds,
        ["first_seed"] = FirstSeed,
        ["shard"] = Shard.ToString(),
        ["builds"] = JsonText.Texts(Builds),
        ["files"] = Files,
        ["trajectories"] = KeepsTrajectories,
        ["functions"] = JsonText.Texts(Functions),
        ["suites"] = Choices is null ? null : JsonText.Texts(Choices),
        ["problems"] = IsBenchmark ? JsonText.Texts(Grid.Keys[0].Values) : null,
    };
}
