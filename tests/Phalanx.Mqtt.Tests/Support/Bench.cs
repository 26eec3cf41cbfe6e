using System.Text;
using System.Text.Json.Nodes;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Agents;
using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>One cart's agent, fed by hand on a clock that the test sets.</summary>
internal sealed class Bench
{
    private readonly int _id;

    public Bench(Scenario scenario, AgentOptions options)
    {
        _id = options.Id;
        Drops = new(new(), Log.Add);
        Session = new(scenario, options, null, Drops, Sent.Add, Log.Add);
    }

    public AgentSession Session { get; }

    public Drops Drops { get; }

    public List<Packet> Sent { get; } = [];

    public List<string> Log { get; } = [];

    public double Now { get; set; }

    public JsonNode[] Commands => Of(Subject.Command);

    public JsonNode[] Of(Subject subject) =>
        [.. Sent.Where(p => p.Address.Subject == subject).Select(p => JsonNode.Parse(p.Payload))];

    public void Hear(int agent, Subject subject, string text) => Hear(new(new(agent, subject), Encoding.UTF8.GetBytes(text)));

    public void Hear(Packet packet)
    {
        Session.Receive(packet, Now);
        Session.Poll(Now);
    }

    public void Measure(long step, string more = "", string state = "[1,0]") =>
        Hear(_id, Subject.Measurement, $$"""{"step":{{step}},"state":{{state}}{{more}}}""");

    public void Lead(long step, string more = "") => Hear(0, Subject.Measurement, $$"""{"step":{{step}},"state":[0,0]{{more}}}""");

    /// <summary>Closes the loop around a cart that hears the leader alone.</summary>
    public void Drive(int steps, string more = "")
    {
        (double x, double v) = (1, 0);
        for (int step = 0; step < steps; step++, Now += 0.04)
        {
            Measure(step, more, FormattableString.Invariant($"[{x},{v}]"));
            Lead(step, more);
            double force = (double)JsonNode.Parse(Sent[^1].Payload)["command"][0];
            for (int k = 0; k < 40; k++)
            {
                (x, v) = (x + (0.001 * v), v + (0.001 * (force - (0.5 * x) - (0.8 * v))));
            }
        }
    }
}
