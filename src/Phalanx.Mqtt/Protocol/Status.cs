using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Mqtt.Protocol;

/// <summary>What an agent says on its status topic, or the broker says for it once it is gone.</summary>
/// <param name="IsOnline">Whether it is connected.</param>
/// <param name="Instance">Differs each time that the agent's process starts.</param>
internal sealed record Status(bool IsOnline, string Instance)
{
    public string Run { get; init; } = "";

    /// <summary>The last step that it answered.</summary>
    public long? Step { get; init; }

    /// <summary>The step of the checkpoint from which its controller was resumed.</summary>
    public long? ResumedFrom { get; init; }

    public Design? Design { get; init; }

    public IReadOnlyDictionary<Drop, long>? Dropped { get; init; }

    /// <summary>What it is doing, in a word.</summary>
    public string? Phase { get; init; }

    /// <summary>The error that its fence is held against, one number per state.</summary>
    public double[]? Error { get; init; }

    public string? Fault { get; init; }

    /// <summary>The arming that it obeys; null if it knows of no such thing.</summary>
    public Arming? Arming { get; init; }

    public Contact[] Neighbors { get; init; } = [];

    public string[] Warnings { get; init; } = [];

    public static Status From(Fields fields) => new(fields.Flag("online"), fields.Text("instance") ?? "")
    {
        Run = fields.Text("run") ?? "",
        Step = fields.Has("step") ? fields.Whole("step") : null,
        ResumedFrom = fields.Has("resumed_from") ? fields.Whole("resumed_from") : null,
        Design = fields.Has("design") ? Design.From(part => fields.Inner("design").Text(part)) : null,
        Dropped = fields.Has("dropped")
            ? Enum.GetValues<Drop>().ToDictionary(kind => kind, kind => fields.Inner("dropped").Whole(Keyword.Of(kind)))
            : null,
        Phase = fields.Text("phase"),
        Error = fields.Has("error") ? fields.Numbers("error", null) : null,
        Fault = fields.Text("fault", Fields.LongestSentence),
        Arming = fields.Has("arming") ? Arming.From(fields.Inner("arming"), serialInForce: 0) : null,
        Neighbors = fields.Has("neighbors") ? [.. fields.Inners("neighbors").Select(Contact.From)] : [],
        Warnings = fields.Has("warnings") ? fields.Sentences("warnings") : [],
    };

    public byte[] ToPayload()
    {
        using Payload payload = new();
        payload.AddJson("online", JsonValue.Create(IsOnline));
        payload.AddText("instance", Instance);
        payload.AddText("run", Run);
        payload.Add("step", Step);
        payload.Add("resumed_from", ResumedFrom);
        payload.AddText("phase", Phase);
        payload.AddNumbers("error", Error);
        payload.AddText("fault", Fault);
        payload.AddTexts("warnings", Warnings);
        if (Arming is not null)
        {
            payload.AddJson("arming", Arming.ToJson());
        }

        if (Neighbors.Length > 0)
        {
            payload.AddJson("neighbors", new JsonArray([.. Neighbors.Select(neighbor => neighbor.ToJson())]));
        }

        if (Design is not null)
        {
            payload.AddJson("design", Design.ToJson());
        }

        if (Dropped is not null)
        {
            payload.AddJson("dropped", Drops.ToJson(Dropped));
        }

        return payload.Finish();
    }
}
