using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.Bench;

/// <summary>What one follower measured and commanded at one step.</summary>
internal sealed record Frame(double[] State, double[] Offset, double[] G, double[] D, double[] Command);

/// <summary>
/// A recorded run of the paper's example. Fresh controllers that are fed its measurements do exactly what they did in the
/// closed loop, so their steps can be timed without the plant.
/// </summary>
internal sealed class Tape
{
    public Tape()
    {
        Simulator.Run(Formation, snapshot =>
        {
            Leader.Add(snapshot.Leader.ToArray());
            Frames.Add([.. snapshot.Followers.Select(follower => Record(snapshot.Time, follower))]);
        });
    }

    public Formation Formation { get; } = ScenarioSource.FromExample(Examples.Paper).Load().Formation;

    public List<double[]> Leader { get; } = [];

    /// <summary>By step, then by follower.</summary>
    public List<Frame[]> Frames { get; } = [];

    private Frame Record(double time, FollowerSnapshot follower)
    {
        Plant plant = Formation.Followers[follower.Id - 1].Plant;
        double[] g = new double[plant.States * plant.Inputs], d = new double[plant.States * plant.Disturbances];
        plant.InputMatrix(time, follower.State, g);
        plant.DisturbanceMatrix(time, follower.State, d);
        return new(follower.State.ToArray(), follower.Offset.ToArray(), g, d, follower.Command.ToArray());
    }
}

/// <summary>A fresh team that plays a <see cref="Tape"/> through the calls that a robot's own loop makes.</summary>
internal sealed class Player
{
    private readonly Tape _tape;
    private readonly LeaderBeacon _beacon;
    private readonly AgentMessage[] _messages;
    private readonly int[][] _senders;
    private readonly AgentMessage?[][] _heard;

    public Player(Tape tape)
    {
        Formation formation = (_tape = tape).Formation;
        Controllers = [.. Enumerable.Range(1, formation.Followers.Count).Select(id => formation.CreateController(id))];
        _beacon = new(formation.States, formation.Inputs, formation.Step);
        _messages = new AgentMessage[Controllers.Length + 1];
        _senders = [.. Controllers.Select(controller => controller.Setup.Neighbors.Select(link => link.From).ToArray())];
        _heard = [.. _senders.Select(senders => new AgentMessage?[senders.Length])];
    }

    public AgentController[] Controllers { get; }

    public void Announce(int step) => _messages[0] = _beacon.Announce(step, _tape.Leader[step]);

    public void Observe(int step, int index)
    {
        Frame frame = _tape.Frames[step][index];
        _messages[index + 1] =
            Controllers[index].Observe(new(step, frame.State, frame.G) { Offset = frame.Offset, DisturbanceMatrix = frame.D });
    }

    public void Command(int step, int index)
    {
        for (int k = 0; k < _senders[index].Length; k++)
        {
            _heard[index][k] = _messages[_senders[index][k]];
        }

        if (!Controllers[index].Step(_heard[index]).SequenceEqual(_tape.Frames[step][index].Command))
        {
            throw new InvalidOperationException(
                $"At step {step} the replay left the recorded run, so its timing would mean nothing.");
        }
    }

    public void Play(int from, int to)
    {
        for (int step = from; step < to; step++)
        {
            Announce(step);
            for (int index = 0; index < Controllers.Length; index++)
            {
                Observe(step, index);
            }

            for (int index = 0; index < Controllers.Length; index++)
            {
                Command(step, index);
            }
        }
    }
}
