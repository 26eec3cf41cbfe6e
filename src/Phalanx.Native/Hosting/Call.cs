using Phalanx.App;
using Phalanx.App.Jobs;
using Phalanx.App.Sweeps;
using Phalanx.Files;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Sweeps;
using Phalanx.Files.Toml;

namespace Phalanx.Native.Hosting;

/// <summary>The arguments of one call from Python, as JSON. Values of a scenario are spelt as the command takes them.</summary>
internal sealed class Call(string json, HostFunctions functions)
{
    private readonly Members _root = new(JsonReader.Read(json, "phalanx"), "the call");

    /// <summary>Whether the job calls Python functions, and so must stay on Python's thread.</summary>
    public bool HasFunctions => Outside.Functions.Count > 0;

    public Outside Outside => field ??= new()
    {
        Law = Text("law") is null ? null : functions.NewLaw,
        Physics = Text("plant") is null ? null : functions.NewPhysics,
        Functions = [.. ((string[])["law", "plant"]).Where(key => Text(key) is not null).Select(key => $"{key}={Text(key)}")],
        HasNoFile = (Text("table") ?? Text("text")) is not null,
    };

    public Destination Destination => new(Text("out")!, Flag("report"));

    public Batch Batch => new(
        HasFunctions ? 1 : (int?)Whole("jobs", 1, Batch.MostJobs) ?? Environment.ProcessorCount,
        Text("shard") is { } shard ? Shard.Parse(shard) : Shard.Whole,
        Flag("keep_old_rows"));

    public string? Text(string name) => (_root.Find(name) as TextNode)?.Value;

    public string[] Texts(string name) => [.. ((_root.Find(name) as ListNode)?.Items ?? []).Select(item => ((TextNode)item).Value)];

    public double[] Numbers(string name) => _root.Find(name)!.ToNumbers();

    public bool Flag(string name) => _root.Find(name) is FlagNode { Value: true };

    public long? Whole(string name, long least, long most) => _root.Find(name) switch
    {
        null => null,
        NumberNode { Value: var number } when double.IsInteger(number) && number >= least && number <= most => (long)number,
        var other =>
            throw new InputException(new Place(name), $"must be a whole number from {least} to {most:N0}, not {other.Describe()}."),
    };

    /// <summary>The scenario with its settings, and without the functions.</summary>
    public ScenarioSource Source(IAudience audience)
    {
        ScenarioSource source = Text("table") is { } table
            ? ScenarioSource.FromTable((TableNode)ScenarioOverride.ParseValue(table, "scenario"))
            : Text("text") is { } text ? ScenarioSource.FromText(text, "scenario")
            : NamedScenario.Open(Text("path"));
        foreach (InputError warning in source.Warnings)
        {
            audience.Log(warning.ToString());
        }

        return source.With(Texts("set"));
    }
}
