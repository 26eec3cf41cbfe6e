using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>The last 40% of a run, in fixed memory: the leader at sampled steps, and the span of each error in each half.</summary>
internal sealed class SteadyWatch
{
    private const int FewestInstants = 4;
    private const int MostInstants = 256;

    /// <summary>The instants times the followers.</summary>
    private const int Budget = 4096;
    private readonly World _world;
    private readonly long _from;
    private readonly long _middle;
    private readonly LeaderSample[] _samples;
    private readonly Box _early;
    private readonly Box _late;
    private int _taken;

    public SteadyWatch(World world)
    {
        _world = world;
        long steps = world.Formation.Steps;
        _from = world.Formation.FirstSteadyStep;
        _middle = (_from + steps + 1) / 2;
        _early = new(world);
        _late = new(world);

        // Random steps, so that no periodic signal looks constant. The last is the last through which a command was held.
        SeededRandom random = new(0, "steady instants");
        int instants = Math.Clamp(Budget / world.Followers.Length, FewestInstants, MostInstants);
        long StepIn(int part) => Math.Min(_from + (long)((steps - _from) * (part + random.Uniform()) / instants), steps - 1);
        int n = world.Leader.Length;
        _samples = [.. Enumerable.Range(0, instants).Select(StepIn).Append(steps - 1).Distinct()
            .Select(step => new LeaderSample(step, Clock.TimeOf(step, world.Formation.Step), new double[n], new double[n]))];
    }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<LeaderSample> Leader => new ArraySegment<LeaderSample>(_samples, 0, _taken);

    public void Record()
    {
        if (_taken < _samples.Length && _samples[_taken].Step == _world.Step)
        {
            LeaderSample sample = _samples[_taken++];
            _world.Leader.CopyTo(sample.State, 0);
            _world.Formation.Leader?.Drift?.Invoke(sample.Time, sample.State, sample.Rate);
        }

        if (_world.Step >= _from)
        {
            (_world.Step < _middle ? _early : _late).Add(_world);
        }
    }

    /// <summary>How far the team strayed from some errors, one row per agent, in the two halves; and the time between those.</summary>
    public (double Early, double Late, double Time) DistanceFrom(double[] errors) =>
        (_early.Reach(errors), _late.Reach(errors), (_middle - _from) * _world.Formation.Step);

    /// <summary>Whether two linked agents' errors in an angle may have been half a turn apart, where χ wraps and e does not.</summary>
    public bool MayHaveWrapped()
    {
        int n = _world.Leader.Length;
        bool Apart(int one, int other) => _early.High[one] - _early.Low[other] >= Math.PI || _late.High[one] - _late.Low[other] >= Math.PI;
        return _world.Formation.Angles.Any(j => _world.Followers.Any(body => _world.Graph.HeardBy(body.Id).Any(link =>
            link.From > 0 && (Apart((body.Id * n) + j, (link.From * n) + j) || Apart((link.From * n) + j, (body.Id * n) + j)))));
    }

    private sealed class Box(World world)
    {
        public double[] Low { get; } = Filled(world, double.PositiveInfinity);

        public double[] High { get; } = Filled(world, double.NegativeInfinity);

        public void Add(World now)
        {
            int n = now.Leader.Length;
            foreach (FollowerBody body in now.Followers)
            {
                for (int j = 0, at = body.Id * n; j < n; j++, at++)
                {
                    double error = now.ErrorOf(body.Id, j);
                    Low[at] = Math.Min(Low[at], error);
                    High[at] = Math.Max(High[at], error);
                }
            }
        }

        /// <summary>The distance to the farthest corner; 0 for an empty box.</summary>
        public double Reach(double[] from) =>
            Dense.Norm([.. from.Select((center, at) => Math.Max(0, Math.Max(High[at] - center, center - Low[at])))]);

        private static double[] Filled(World world, double value) =>
            [.. Enumerable.Repeat(value, (world.Followers.Length + 1) * world.Leader.Length)];
    }
}
