using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Tests.Plants;

/// <summary>
/// Twelve of the paper's vehicles in a row, on a graph that tolerates some liars, and the lies that one of them may tell.
/// </summary>
internal static class Dozen
{
    public const int Count = 12;

    /// <summary>With f liars, the first 2f + 1 hear the leader, and each hears as many on either side.</summary>
    public static Formation Create(int liars = 1)
    {
        int reach = (2 * liars) + 1;
        SeededRandom random = new(0, "dozen");
        double[] Start(int id) =>
            [(5 * id) + random.Uniform(-2, 2), random.Uniform(-2, 2), random.Uniform(0.3, 2.2), random.Uniform(0.8, 2.5)];
        return PaperExample.Create(attackSize: 0) with
        {
            Duration = 16,
            Positions = [0, 1],
            Followers = [.. Enumerable.Range(1, Count).Select(id =>
                new Follower(new PaperExample.Vehicle(id % 4), Start(id), [40, 40]) { Offset = [5 * id, 0, 0, 0] })],
            Graph = new(Enumerable.Range(1, Count).Select(id =>
                Enumerable.Range(0, Count + 1).Where(from => from != id && Math.Abs(from - id) <= reach).Select(from => new Link(from)))),
            Controller = PaperExample.Controller with { Defense = new() { Liars = liars } },
        };
    }

    /// <summary>Each lie by its name. One that is "consistent" comes with the rates that would explain it.</summary>
    public static OrderedDictionary<string, Attack[]> Lies(double start, params int[] liars)
    {
        LinkAttack Lie(MessagePart part, int entry, Func<int, double, double> size) =>
            new((listener, t, _, _, signal) => signal[entry] = size(listener, t - start)) { Part = part, Start = start, From = liars };
        Attack[] Consistent(MessagePart state, MessagePart rate) =>
        [
            Lie(state, 0, (_, t) => 0.1 * t * t), Lie(state, 2, (_, t) => 0.2 * t),
            Lie(rate, 0, (_, t) => 0.2 * t), Lie(rate, 2, (_, _) => 0.2),
        ];
        LinkAttack Huge(MessagePart part, int entry) => Lie(part, entry, (_, _) => 1e6);
        Attack[] fresh = [Lie(MessagePart.NewsStep, 0, (_, _) => 1), Lie(MessagePart.NewsConfirmed, 0, (_, _) => 1)];
        return new()
        {
            ["A step of 2"] = [Lie(MessagePart.State, 0, (_, _) => 2)],
            ["A ramp of 0.1 a second"] = [Lie(MessagePart.State, 0, (_, t) => 0.1 * t)],
            ["A consistent drift away, at 0.2 m/s²"] = Consistent(MessagePart.State, MessagePart.Drift),
            ["A replay after 2 s"] = [new ReplayAttack(200) { Start = start, From = liars }],
            ["Another step to each listener"] = [Lie(MessagePart.State, 0, (id, _) => id % 2 == 0 ? id : -id)],
            ["News of the leader off by 2"] = [Lie(MessagePart.LeaderState, 0, (_, _) => 2), .. fresh],
            ["Other news to each listener"] = [Lie(MessagePart.LeaderState, 0, (id, t) => id % 2 == 0 ? t : -t), .. fresh],
            ["The same drift in the news"] = [.. Consistent(MessagePart.LeaderState, MessagePart.LeaderRate), .. fresh],
            ["A leader's acceleration off by 2"] = [Lie(MessagePart.LeaderRate, 2, (_, _) => 2), .. fresh],
            ["News dated 10 steps early"] = [Lie(MessagePart.NewsStep, 0, (_, _) => -10)],
            ["Messages dated 100 steps late"] = [Lie(MessagePart.Step, 0, (_, _) => 100)],
            ["A `correction` off by 10"] = [Lie(MessagePart.Correction, 2, (_, _) => 10)],
            ["An `exposure`, `effort` and `depth` of 10⁶"] =
                [Huge(MessagePart.Exposure, 10), Huge(MessagePart.Effort, 0), Huge(MessagePart.Depth, 3)],
        };
    }

    /// <summary>The run, and the farthest that any follower was from its slot from a time on.</summary>
    public static (RunResult Result, double Farthest) Run(Formation formation, double from)
    {
        double farthest = 0;
        RunResult result = Simulator.Run(formation, now =>
        {
            foreach (FollowerSnapshot one in now.Time < from ? [] : now.Followers)
            {
                farthest = Math.Max(
                    farthest, double.Hypot(one.State[0] - one.Offset[0] - now.Leader[0], one.State[1] - one.Offset[1] - now.Leader[1]));
            }
        });
        return (result, farthest);
    }
}
