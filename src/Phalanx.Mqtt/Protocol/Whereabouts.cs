using System.Text.Json.Nodes;
using Phalanx.Files.Json;
using Phalanx.Safety;

namespace Phalanx.Mqtt.Protocol;

/// <summary>What an agent says on its position topic. Its body has the form of an entry of a measurement's <c>nearby</c>.</summary>
internal sealed record Whereabouts(string Run, long Step, NearbyBody Body)
{
    public static Whereabouts From(Fields fields, int axes) => new(fields.Text("run") ?? "", fields.Whole("step"), BodyOf(fields, axes));

    public static NearbyBody BodyOf(Fields fields, int axes)
    {
        Vec3 velocity = fields.Has("velocity") ? Vec3.Of(fields.FiniteNumbers("velocity", axes)) : default;
        NearbyBody body = new(Vec3.Of(fields.FiniteNumbers("position", axes)), velocity)
        {
            Radius = fields.Number("radius") ?? 0,
            GivesWay = fields.Flag("gives_way"),
        };
        return body.IsValid ? body : throw new FormatException("a body must have a 'radius' of 0 or more, and no number beyond 1e150");
    }

    public static JsonObject ToJson(NearbyBody body, int axes) => new()
    {
        ["position"] = JsonText.Numbers(Enumerable.Range(0, axes).Select(axis => body.Position[axis]).ToArray()),
        ["velocity"] = JsonText.Numbers(Enumerable.Range(0, axes).Select(axis => body.Velocity[axis]).ToArray()),
        ["gives_way"] = body.GivesWay,
    };

    public byte[] ToPayload(int axes)
    {
        using Payload payload = new();
        payload.AddText("run", Run);
        payload.Add("step", Step);
        foreach ((string name, JsonNode? value) in ToJson(Body, axes))
        {
            payload.AddJson(name, value!);
        }

        return payload.Finish();
    }
}
