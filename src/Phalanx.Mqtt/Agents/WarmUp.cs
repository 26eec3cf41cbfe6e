using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;
using Phalanx.Numerics;

namespace Phalanx.Mqtt.Agents;

/// <summary>
/// Runs a throwaway agent against a made-up robot, so that the code of every step, from JSON to learning, is compiled before a
/// real robot waits for it. Nothing of it reaches the network or the real controller.
/// </summary>
internal static class WarmUp
{
    private const int LeastSteps = 60;
    private const int MostSteps = 300;
    private const double LongestTime = 3;

    public static void Run(Scenario scenario, AgentOptions options, CancellationToken stop)
    {
        AgentSetup setup = scenario.Formation.SetupOf(options.Id);
        (int n, int m) = (setup.States, setup.Inputs);
        double[] state = new double[n], g = new double[n * m], command = new double[m];
        Drops drops = new(new(), _ => { });
        void Hear(Packet packet) => command = packet.Address.Subject != Subject.Command
            ? command
            : Fields.Read(packet, drops, fields => Order.From(fields, m))?.Command ?? command;
        AgentSession session = new(scenario, options, checkpoint: null, drops, Hear, _ => { });

        SeededRandom random = new(0, "rehearsal", 0);
        double[] start = [.. state.Select(_ => random.Uniform(0.5, 1.5))];
        start.CopyTo(state, 0);
        double until = WallClock.Now + LongestTime;
        for (long step = 0; step < LeastSteps || (step < MostSteps && WallClock.Now < until); step++)
        {
            stop.ThrowIfCancellationRequested();
            foreach (Address address in session.Addresses)
            {
                AgentMessage atRest = new(n, m) { Step = step, LeaderStep = step, HasRates = step > 0 };
                session.Receive(new(address, address.Subject switch
                {
                    Subject.Message => new Broadcast("", step, atRest).ToPayload(),
                    Subject.Position => new Whereabouts("", step, default).ToPayload(setup.Positions.Count),
                    _ => new Reading(step, address.Agent == 0 ? new double[n] : state) { Applied = command }.ToPayload(),
                }), now: 0);
            }

            session.Poll(now: 0);

            // A leaky chain of integrators, which can be stabilised whatever g is.
            scenario.Formation.Followers[options.Id - 1].ToldInputMatrix(0, start, g);
            for (int j = 0; j < n; j++)
            {
                state[j] += Math.Min(setup.Period, 0.1) * ((j + 1 < n ? state[j + 1] : 0) - state[j]);
            }

            Dense.AddProduct(state, setup.Period, g, command);
        }

        _ = session.Capture();
    }
}
