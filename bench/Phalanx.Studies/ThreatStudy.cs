using Phalanx.Control;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>Each kind of attack on the paper's example, with and without compensation.</summary>
internal static class ThreatStudy
{
    private const int Seeds = 20;

    public static void Print()
    {
        ActuatorAttack papers = PaperExample.Injection(1);
        (string, Attack[])[] attacks =
        [
            ("None", []),
            ("`actuator`: the paper's", [papers]),
            ("`actuator`: ten times the paper's", [PaperExample.Injection(10)]),
            ("`actuator`: 60% loss of effect",
                [new ActuatorAttack((_, _, _, u, signal) => (signal[0], signal[1]) = (-0.6 * u[0], -0.6 * u[1])) { Start = 8 }]),
            ("`actuator`: a ramp of 0.3 per second", [new ActuatorAttack((_, t, _, _, signal) => signal[0] = 0.3 * (t - 8)) { Start = 8 }]),
            ("`actuator`: 60 on follower 2, for 2 s",
                [new ActuatorAttack((_, _, _, _, signal) => signal[0] = 60) { Start = 8, End = 10, Targets = [2] }]),
            ("`worst-case`: bound 5, `gamma` 10", [new WorstCaseAttack(5) { Start = 8, Gamma = 10 }]),
            ("`worst-case`: the whole bound of 5", [new WorstCaseAttack(5) { Start = 8 }]),
            ("`sensor`: follower 2 reads px + 2", [new SensorAttack((_, _, _, _, signal) => signal[0] = 2) { Start = 8, Targets = [2] }]),
            ("`sensor`: follower 2 reads vx + 2", [new SensorAttack((_, _, _, _, signal) => signal[2] = 2) { Start = 8, Targets = [2] }]),
            ("`sensor`: follower 2's px creeps by 0.1 per second",
                [new SensorAttack((_, t, _, _, signal) => signal[0] = 0.1 * (t - 8)) { Start = 8, Targets = [2] }]),
            ("`link`: 2 hears px + 2 from 1", [Lie(MessagePart.State, 0)]),
            ("`link`: 2 hears the leader's px + 2 from 1", [Lie(MessagePart.LeaderState, 0)]),
            ("`link`: the same from the start", [Lie(MessagePart.LeaderState, 0) with { Start = 0 }]),
            ("`link`: 2 hears a `correction` + 2 from 1", [Lie(MessagePart.Correction, 2)]),
            ("`replay`: 1's messages after 2 s", [new ReplayAttack(200) { Start = 8, From = [1] }]),
            ("The paper's, and `dropout` of 30%", [papers, new DropoutAttack(0.3)]),
            ("The paper's, and 2 never hears 1", [papers, new DropoutAttack { Targets = [2], From = [1] }]),
            ("The paper's, and no leader from 8 s on", [papers, new DropoutAttack { Start = 8, From = [0] }]),
            ("The paper's, and a `delay` of 2 steps", [papers, new DelayAttack(2)]),
            ("The paper's, and a `delay` of 20 steps", [papers, new DelayAttack(20)]),
        ];
        Table.Head("Attack", "Steady error", "Without compensation", "Settles at", "Alarms", "Suspects");
        foreach ((string name, Attack[] staged) in attacks)
        {
            Formation formation = PaperExample.Create() with { Attacks = staged };
            RunResult result = Simulator.Run(formation);
            Table.Row(name, Table.Steady(result), Table.Steady(Simulator.Run(Uncompensated(formation))), Table.Settling(result),
                Alarms([result]), Suspects(result));
        }

        Table.Head(
            $"Noise of 0.01, {Seeds} seeds", "Steady error", "Without compensation", "Seeds in which compensation is better", "Alarms");
        foreach ((string name, double size) in new[] { ("No attack", 0), ("The paper's", 1), ("Ten times the paper's", 10.0) })
        {
            Formation[] noisy = [.. Enumerable.Range(0, Seeds)
                .Select(seed => PaperExample.Create(attackSize: size) with { Seed = seed, MeasurementNoise = [0.01, 0.01, 0.01, 0.01] })];
            RunResult[] with = [.. noisy.Select(formation => Simulator.Run(formation))];
            RunResult[] without = [.. noisy.Select(formation => Simulator.Run(Uncompensated(formation)))];
            Table.Row(name, Span(with), Span(without),
                $"{with.Zip(without).Count(pair => pair.First.SteadyError < pair.Second.SteadyError)}", Alarms(with));
        }

        Table.Head("Attack", "Its root mean square", "That of the estimate's error");
        EstimateRow("The paper's", 1);
        EstimateRow("Ten times the paper's", 10);
    }

    private static void EstimateRow(string name, double size)
    {
        double error = 0, signal = 0, count = 0;
        Simulator.Run(PaperExample.Create(attackSize: size), now =>
        {
            foreach (FollowerSnapshot follower in now.Time < 8.5 ? [] : now.Followers)
            {
                for (int l = 0; l < follower.Command.Length; l++, count++)
                {
                    error += Math.Pow(follower.Attack[l] - follower.Controller!.AttackEstimate[l], 2);
                    signal += Math.Pow(follower.Attack[l], 2);
                }
            }
        });
        Table.Row(name, Table.Short(Math.Sqrt(signal / count)), Table.Short(Math.Sqrt(error / count)));
    }

    private static LinkAttack Lie(MessagePart part, int entry) =>
        new((_, _, _, _, signal) => signal[entry] = 2) { Part = part, Start = 8, Targets = [2], From = [1] };

    private static string Suspects(RunResult result) => Accusation.Among(result.Agents) is [_, ..] all
        ? string.Join("; ", all.Select(one => $"{one.Sender}, at {one.Time:F2} s"))
        : "none";

    private static Formation Uncompensated(Formation formation) =>
        formation.With(options => options with { Defense = new() { Compensate = false } });

    private static string Span(RunResult[] results) =>
        $"{Table.Steady(results.MinBy(result => result.SteadyError)!)} to {Table.Steady(results.MaxBy(result => result.SteadyError)!)}";

    private static string Alarms(RunResult[] results)
    {
        double[] times = [.. results.SelectMany(result => result.Agents).Select(agent => agent.AlarmTime).OfType<double>()];
        return times.Length == 0 ? "none" : $"{times.Length} of {4 * results.Length}, by {times.Max():F2} s";
    }
}
