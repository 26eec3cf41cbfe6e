using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Transport;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Plants;

/// <summary>Stands in for the hardware: simulates a scenario whose controllers are agents on the network.</summary>
internal static class PlantProcess
{
    /// <summary>The seconds to wait for reports after a run, and for the agents to hear of one that was given up.</summary>
    private const double ReportTime = 20, FarewellTime = 3;
    private static readonly Subject[] Heard = [Subject.Command, Subject.Status, Subject.Report];

    /// <summary>Loads a scenario that a plant can stage.</summary>
    /// <exception cref="InputException">It is wrong, or has an attack that works only in <c>phalanx run</c>.</exception>
    public static Scenario Load(ScenarioSource source)
    {
        Scenario scenario = source.ForNetwork(source.Load());
        SimulatedAttacks.RefuseUnstageable(source);
        return scenario;
    }

    /// <exception cref="InputException">An option is wrong, the broker refuses the login, or an agent has another model.</exception>
    /// <exception cref="TimeoutException">An agent that had to answer did not.</exception>
    public static (RunResult Result, NetworkSummary Network) Run(
        Scenario scenario, PlantOptions options, NetworkOptions network, Action<Snapshot> observe, Action<string> log,
        CancellationToken stop)
    {
        Check(scenario.Formation, options);
        Topics topics = new(network.Prefix);
        Drops drops = new(topics, log);
        World world = new(scenario.Formation, threads: 1);
        string run = Identity.NewInstance();
        Func<int, Design> designOf = Design.Of(scenario);
        RemoteAgent[] agents =
            [.. world.Followers.Select(body => new RemoteAgent(body, scenario.Model, designOf(body.Id), run, drops, log))];
        Inbox inbox = new(topics, agents.SelectMany(agent => Heard.Select(subject => new Address(agent.Id, subject))), drops);
        using ILink link = network.CreateLink(topics, inbox, new Identity("plant", [.. Heard.Select(topics.OfAll)]), log);

        // A step of another world compiles the equations before the clock runs.
        new World(scenario.Formation, threads: 1).Advance();
        link.Start();
        RemoteTeam team = new(world, agents, run, options, link, inbox, log, stop);
        RunResult result;
        try
        {
            result = Simulator.Run(world, team, observe, stop);
        }
        catch (Exception e) when (e is OperationCanceledException or TimeoutException)
        {
            team.End(FarewellTime);
            throw;
        }

        team.End(ReportTime);
        NetworkSummary summary = new(options.Speed, team.Elapsed, agents, drops.ToDictionary());
        result = FinalReport.AddTo(result, [.. agents.Select(agent => agent.Report)]);
        return (result with { Notes = [.. result.Notes, .. summary.Notes()] }, summary);
    }

    private static void Check(Formation formation, PlantOptions options)
    {
        WallClock.RequirePositive(options.Speed, "--speed");
        WallClock.RequirePositive(options.Timeout, "--timeout");
        if (formation.Step / options.Speed is <= 0 or > Reading.LongestPace)
        {
            throw new InputException(new Place("--speed"), "at this speed a step would take no time, or more than a day.");
        }

        if (formation.Attacks.Any(attack => attack is not (ActuatorAttack or SensorAttack)))
        {
            throw new ArgumentException("Only attacks on actuators and sensors can be staged over MQTT.", nameof(formation));
        }
    }
}
