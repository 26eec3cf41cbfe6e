using Phalanx.Graphs;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>
/// Integrates coupled plants together, with the leader among them. Actuators would cut a step at other moments for each follower, so
/// here each acts by its mean over a substep.
/// </summary>
internal sealed class CoupledPhysics : Physics, IVectorField
{
    private readonly World _world;
    private readonly Coupling _coupling;
    private readonly RungeKutta4 _integrator;

    /// <summary>A row for each agent: the state, and one stage's state and rate.</summary>
    private readonly double[] _states, _stage, _rates;
    private readonly double[][] _others;
    private readonly Action<int> _findRate;
    private readonly int _n;
    private double _time;

    public CoupledPhysics(World world, Coupling coupling)
        : base(world)
    {
        (_world, _coupling, _n) = (world, coupling, world.Leader.Length);
        _states = [.. world.Leader, .. world.Followers.SelectMany(body => body.State)];
        _stage = new double[_states.Length];
        _rates = new double[_states.Length];
        _others = [.. world.Followers.Select(body => new double[coupling.Links.HeardBy(body.Id).Count * _n])];
        _integrator = new(_states.Length);
        _findRate = FindRate;
    }

    public override void Advance(double from, double to)
    {
        int substeps = _world.Formation.Substeps;
        _world.Leader.CopyTo(_states, 0);
        Array.ForEach(_world.Followers, body => body.BeginStep());
        for (int k = 0; k < substeps; k++)
        {
            foreach (FollowerBody body in _world.Followers)
            {
                body.Actuate((to - from) / substeps);
            }

            _integrator.Advance(this, double.Lerp(from, to, (double)k / substeps), double.Lerp(from, to, (k + 1.0) / substeps), 1, _states);
        }

        foreach (FollowerBody body in _world.Followers)
        {
            _states.AsSpan(body.Id * _n, _n).CopyTo(body.State);
            body.EndStep(to);
            _world.Place(body);
        }
    }

    void IVectorField.Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        _time = time;
        state.CopyTo(_stage);
        _world.LeaderMotion.Evaluate(time, state[.._n], _rates.AsSpan(0, _n));
        _world.Workers.ForEach(_findRate);
        _rates.CopyTo(rate);
    }

    private void FindRate(int index)
    {
        FollowerBody body = _world.Followers[index];
        IReadOnlyList<Link> links = _coupling.Links.HeardBy(body.Id);
        for (int k = 0; k < links.Count; k++)
        {
            _stage.AsSpan(links[k].From * _n, _n).CopyTo(_others[index].AsSpan(k * _n));
        }

        ReadOnlySpan<double> state = _stage.AsSpan(body.Id * _n, _n);
        _coupling.Sum(body.Id, _time, state, _others[index], body.Sums);
        body.FindRate(_time, state, _rates.AsSpan(body.Id * _n, _n));
    }
}
