using Phalanx.Graphs;
using Phalanx.Simulation;

namespace Phalanx.Reports.Recording;

/// <summary>Keeps when the first followers sent, when the first links were up, and when each attack with a schedule was on.</summary>
internal sealed class TrafficRecorder
{
    public const int MostRows = 24;
    private const int MostSpans = 600, MostShaded = 100;
    private readonly ScheduledAttack[] _jams;

    public TrafficRecorder(World world)
    {
        Formation formation = world.Formation;
        _jams = [.. world.Attacks.Where(attack => attack.Attack is DropoutAttack { Probability: 1 })];
        Sends = formation.Controller.Trigger is null ? [] : [.. formation.Ids.Take(MostRows).Select(_ => new Spans(MostSpans))];
        Links =
        [
            .. formation.Ids.SelectMany(id => world.Graph.HeardBy(id).Select(link => (Listener: id, Link: link)))
                .Where(each => world.Graph.Schedule is not null || _jams.Any(jam => jam.HitsLink(each.Link.From, each.Listener)))
                .Take(MostRows).Select(each => (each.Listener, each.Link, new Spans(MostSpans))),
        ];
        Attacks = [.. world.Attacks.Select(attack => attack.Attack.When is null ? null : new Spans(MostShaded))];
    }

    /// <summary>By follower; none without a trigger.</summary>
    public Spans[] Sends { get; }

    /// <summary>Of those that can be down: by their weight, or by an attack that loses every message.</summary>
    public (int Listener, Link Link, Spans Up)[] Links { get; }

    /// <summary>By attack; null for one without a schedule.</summary>
    public Spans?[] Attacks { get; }

    public void Observe(Snapshot now)
    {
        for (int index = 0; index < Sends.Length; index++)
        {
            Sends[index].Observe(now.Step, now.Followers[index].HasSent);
        }

        foreach ((int listener, Link link, Spans up) in Links)
        {
            up.Observe(now.Step, IsUp(now.World, listener, link));
        }

        for (int k = 0; k < Attacks.Length; k++)
        {
            Attacks[k]?.Observe(now.Step, now.World.Attacks[k].IsOn(now.Step));
        }
    }

    private bool IsUp(World world, int listener, Link link)
    {
        bool isUp = world.Graph.WeightAt(listener, link, world.Time) > 0;
        foreach (ScheduledAttack jam in _jams)
        {
            isUp &= !(jam.IsOn(world.Step) && jam.HitsLink(link.From, listener));
        }

        return isUp;
    }
}
