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

    public static Status From(Fields fields) => new(fields.Flag("online"), fields.Text("instance") ?? "")
    {
        Run = fields.Text("run") ?? "",
        Step = fields.Has("step") ? fields.Whole("step") : null,
        ResumedFrom = fields.Has("resumed_from") ? fields.Whole("resumed_from") : null,
        Design = fields.Has("design") ? Design.From(part => fields.Inner("design").Text(part)) : null,
        Dropped = fields.Has("dropped")
            ? Enum.GetValues<Drop>().ToDictionary(kind => kind, kind => fields.Inner("dropped").Whole(Keyword.Of(kind)))
            : null,
    };

    public byte[] ToPayload()
    {
        using Payload payload = new();
        payload.AddJson("online", JsonValue.Create(IsOnline));
        payload.AddText("instance", Instance);
        payload.AddText("run", Run);
        payload.Add("step", Step);
        payload.Add("resumed_from", ResumedFrom);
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
