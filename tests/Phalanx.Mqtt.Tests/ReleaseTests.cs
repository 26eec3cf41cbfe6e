using System.Text;
using System.Text.Json.Nodes;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

/// <summary>The wire as version 0.1.0 knows it. bench/lab/mixed.py tries the real thing.</summary>
public sealed class ReleaseTests
{
    private static readonly string[] Required =
        ["step", "leader_step", "state", "input", "drift", "correction", "exposure", "effort", "depth"];

    private static readonly string[] Known = [.. Required, "run", "measured_step", "has_rates"];

    [Fact]
    public void AMessageHasAllThatTheReleaseNeedsAndTheReleasesIsEnoughToFormUp()
    {
        static Packet AsReleased(Packet packet)
        {
            if (packet.Address.Subject != Subject.Message)
            {
                return packet;
            }

            JsonObject json = JsonNode.Parse(packet.Payload).AsObject();
            Assert.All(Required, name => Assert.NotNull(json[name]));
            Assert.Equal([2, 2, 2, 2, 4, 1, 4], Required[2..].Select(name => json[name].AsArray().Count));
            Array.ForEach([.. json.Select(member => member.Key).Except(Known)], name => json.Remove(name));
            return packet with { Payload = Encoding.UTF8.GetBytes(json.ToJsonString()) };
        }

        Field field = new() { Carries = AsReleased };
        field.Run(15);
        Assert.InRange(field.Run(2), 0, 0.05);
        Assert.DoesNotContain(field.Log, line => line.Contains("dropped"));
    }
}
