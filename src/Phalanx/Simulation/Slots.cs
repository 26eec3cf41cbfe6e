using MathNet.Numerics.LinearAlgebra;
using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// Where χ = 0 puts the followers, if that is not simply at their offsets from agent 0. With y a state less its offset and H that of the
/// <see cref="Graph.Grounded"/> graph: leaders give the mixtures H⁻¹eₖ of their y, and a headway adds -H⁻¹(τs)v for a steady velocity v.
/// Here sᵢ is the weight of the links ahead, less that of those behind.
/// </summary>
internal sealed class Slots
{
    private readonly Formation _formation;

    /// <summary>The followers whose mean y stands in for agent 0; none if that leads.</summary>
    private readonly int[] _centre;

    /// <summary>For each leader, its share in each follower's slot.</summary>
    private readonly double[][] _shares;

    /// <summary>For each follower, the time by which its slot trails.</summary>
    private readonly double[]? _trails;
    private readonly (int Position, int Velocity)[] _gapStates;
    private readonly double[] _apart;

    public Slots(Formation formation, Graph graph)
    {
        _formation = formation;
        int[] ids = [.. Enumerable.Range(1, graph.Count)];
        PinnedLaplacian laplacian = new(graph.Grounded);
        double[] Solve(Func<int, double> entry) => laplacian.SolveClosely(CreateVector.DenseOfEnumerable(ids.Select(entry))).ToArray();
        _centre = graph.Leaders is [] ? ids : [.. graph.Leaders ?? []];
        _shares = [.. (graph.Leaders ?? []).Select(leader => Solve(id => id == leader ? 1 : 0))];
        _trails = formation.HasHeadway ? Solve(id => formation.HeadwayOf(id) * Ahead(graph, id)) : null;
        _gapStates = formation.HasHeadway ? AgentSetup.GapStates(formation.Positions, formation.Velocities) : [];
        _apart = new double[_centre.Length];
    }

    /// <summary>Where a follower's slot is, less its offset, while agent 0 leads from a state.</summary>
    public double[] Behind(int id, double[] leader)
    {
        double[] origin = [.. leader];
        Array.ForEach(_gapStates, gap => origin[gap.Position] -= _trails![id - 1] * leader[gap.Velocity]);
        return origin;
    }

    /// <summary>Writes each follower's place and, if the team has no agent 0, the centre that stands in for it.</summary>
    public void Update(FollowerBody[] followers, double[] leader)
    {
        foreach (FollowerBody body in followers)
        {
            Dense.Copy(body.Place, body.Offset);
        }

        for (int j = 0; j < leader.Length && _centre.Length > 0; j++)
        {
            Mix(followers, leader, j);
        }

        foreach ((int position, int velocity) in _gapStates)
        {
            foreach (FollowerBody body in followers)
            {
                body.Place[position] -= _trails![body.Id - 1] * (leader[velocity] + body.Place[velocity]);
            }
        }
    }

    /// <summary>Adds a headway's τsv to a follower's χ.</summary>
    public void Widen(FollowerBody body, Graph graph)
    {
        foreach ((int position, int velocity) in _gapStates)
        {
            body.Chi[position] += _formation.HeadwayOf(body.Id) * Ahead(graph, body.Id) * body.State[velocity];
        }
    }

    private static double Ahead(Graph graph, int id)
    {
        IReadOnlyList<Link> links = graph.HeardBy(id);
        double sum = 0;
        for (int k = 0; k < links.Count; k++)
        {
            sum += links[k].From < id ? links[k].Weight : -links[k].Weight;
        }

        return sum;
    }

    /// <summary>States are taken from the first of the centre's, so that angles mix the short way round.</summary>
    private void Mix(FollowerBody[] followers, double[] leader, int j)
    {
        double Relative(int id) => followers[id - 1].State[j] - followers[id - 1].Offset[j];
        double first = Relative(_centre[0]), mean = 0;
        for (int k = 0; k < _centre.Length; k++)
        {
            _apart[k] = _formation.ErrorIn(j, Relative(_centre[k]) - first);
            mean += _apart[k] / _centre.Length;
        }

        leader[j] = first + mean;
        for (int k = 0; k < _shares.Length; k++)
        {
            foreach (FollowerBody body in followers)
            {
                body.Place[j] += _shares[k][body.Id - 1] * (_apart[k] - mean);
            }
        }
    }
}
