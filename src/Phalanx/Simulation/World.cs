using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The true leader and followers at one step. It knows no controller.</summary>
internal sealed class World
{
    /// <summary>Each agent's state less its offset, by its number.</summary>
    private readonly double[] _relative;
    private readonly double[] _squares;
    private readonly Action<int> _measureFollower;
    private readonly Slots? _slots;
    private Physics? _physics;

    public World(Formation formation, int threads)
    {
        formation.Validate();
        Formation = formation;
        int count = formation.Followers.Count;
        Graph = formation.Graph ?? Graph.LeaderOnly(count);
        Leader = [.. formation.LeaderStart];
        Attacks = [.. formation.Attacks.Select((attack, index) => new ScheduledAttack(attack, formation.Step, index))];
        _slots = formation.HasShiftedSlots ? new(formation, Graph) : null;
        Followers = [.. formation.Ids.Select(id => new FollowerBody(formation, id, Attacks, _slots?.Behind(id, Leader) ?? Leader))];
        Workers = new(count, threads);
        LeaderMotion = new(formation.Leader, formation.Substeps);
        _relative = new double[(count + 1) * formation.States];
        _squares = new double[count];
        IsAngle = [.. Enumerable.Range(0, formation.States).Select(formation.Angles.Contains)];
        _measureFollower = MeasureFollower;
        MoveTo(0);
    }

    public Formation Formation { get; }

    public Graph Graph { get; }

    /// <summary>
    /// The graph that the controllers act on, in which relayed news is a link to the leader. Without any it is <see cref="Graph"/>.
    /// </summary>
    public Graph LoopGraph => field ??= Graph.Relayed(id => Formation.OptionsOf(id).Relays && Formation.HeadwayOf(id) == 0);

    /// <summary>For each state, whether its errors wrap.</summary>
    public bool[] IsAngle { get; }

    public ScheduledAttack[] Attacks { get; }

    public Workers Workers { get; }

    /// <summary>Agent 0's state. A team without one has the centre of its leaders here, or else its own.</summary>
    public double[] Leader { get; }

    public LeaderMotion LeaderMotion { get; }

    public FollowerBody[] Followers { get; }

    public long Step { get; private set; }

    public double Time { get; private set; }

    /// <summary>The norm of all χ stacked.</summary>
    public double Error { get; private set; }

    /// <summary>Writes a follower's present χ on <see cref="LoopGraph"/>.</summary>
    public void LoopError(int id, Span<double> chi) => LoopGraph.CoordinationError(id, _relative, IsAngle, chi);

    /// <summary>One state's part of a follower's formation error x - x₀ - h.</summary>
    public double ErrorOf(int id, int state)
    {
        double difference = Followers[id - 1].State[state] - Leader[state] - Followers[id - 1].Place[state];
        return IsAngle[state] ? Angle.Wrap(difference) : difference;
    }

    /// <summary>Holds every follower's command for one step.</summary>
    public void Advance()
    {
        double next = Clock.TimeOf(Step + 1, Formation.Step);
        (_physics ??= Physics.For(this)).Advance(Time, next);
        LeaderMotion.Advance(Time, next, Leader);
        Step++;
        Time = next;
        UpdateErrors();
    }

    /// <summary>Goes to a step of a recording, whose states and offsets the caller has written in.</summary>
    public void MoveTo(long step)
    {
        Step = step;
        Time = Clock.TimeOf(step, Formation.Step);
        Array.ForEach(Followers, Place);
        UpdateErrors();
    }

    /// <summary>Takes in a follower's new state.</summary>
    public void Place(FollowerBody follower)
    {
        Span<double> relative = _relative.AsSpan(follower.Id * Leader.Length, Leader.Length);
        Dense.Copy(relative, follower.State);
        Dense.AddScaled(relative, -1, follower.Offset);
    }

    private void MeasureFollower(int index)
    {
        double[] chi = Followers[index].Chi;
        Graph.CoordinationError(index + 1, _relative, IsAngle, chi);
        _slots?.Widen(Followers[index], Graph);
        _squares[index] = Dense.Dot(chi, chi);
    }

    private void UpdateErrors()
    {
        _slots?.Update(Followers, Leader);
        Leader.CopyTo(_relative, 0);
        Workers.ForEach(_measureFollower);
        double sum = 0;
        foreach (double square in _squares)
        {
            sum += square;
        }

        Error = Math.Sqrt(sum);
    }
}
