using Phalanx.Numerics;
using Phalanx.Reports.Pages;
using Phalanx.Simulation;

namespace Phalanx.Reports.Recording;

/// <summary>A signal over time, thinned.</summary>
internal sealed record Curve(double[] Times, double[] Values);

/// <summary>Keeps what a report shows of a run, in memory that does not depend on its duration.</summary>
internal sealed class RunRecorder
{
    private const int MostBuckets = 1300;
    private const int CrowdBuckets = 400;
    private const int FewestBuckets = 32;

    /// <summary>Buckets times signals: of a small team, all of which go into the page, and of a large one, at 16 bytes each.</summary>
    private const int TeamCells = 200_000, CrowdCells = 4_000_000;

    private readonly double _period;
    private readonly long _lateFrom;
    private readonly double[] _origin;
    private readonly double[] _lateError;
    private readonly double[] _lastError;
    private readonly float[] _rows;
    private readonly int _kept;
    private readonly PeakTable _followers;
    private readonly PeakTable _envelope;
    private readonly PeakTable _team;
    private readonly Action<int> _recordFollower;
    private Snapshot _snapshot;

    /// <summary>A recorder for the run that this is the first snapshot of. Pass that to <see cref="Observe"/> as well.</summary>
    /// <param name="first">The snapshot at t = 0.</param>
    /// <param name="drawn">The states that the playback draws.</param>
    /// <param name="mostBuckets">Keeps less detail than usual, for a page that shows many runs.</param>
    public RunRecorder(Snapshot first, IReadOnlyList<int> drawn, int? mostBuckets = null)
    {
        Formation formation = first.World.Formation;
        int count = first.Followers.Count, most = mostBuckets ?? MostBuckets;
        _snapshot = first;
        _period = formation.Step;
        _origin = first.Leader.ToArray();
        _lateFrom = formation.FirstSteadyStep;
        IsCrowd = count > Color.SeriesCount;
        int weights = IsCrowd ? 0 : first.Followers.Max(follower => follower.Weights.Length);
        Columns = new(formation.States, formation.Inputs, formation.Followers.Max(follower => follower.Plant.Disturbances), weights)
        {
            HasBeliefs = (formation.HasInexactReadings || formation.Unmeasured.Length > 0) && first.Followers[0].Controller is not null,
        };
        _kept = (long)count * Columns.Count * CrowdBuckets / 3 <= CrowdCells ? Columns.Count : Columns.Essential;
        int buckets = Math.Clamp((IsCrowd ? CrowdCells : TeamCells) / count / _kept, FewestBuckets, IsCrowd ? CrowdBuckets : most);
        _followers = new(count * _kept, buckets);
        _envelope = new(Columns.Count, CrowdBuckets);
        _team = new(1 + formation.States, most);
        _rows = new float[count * Columns.Count];
        _lateError = new double[count];
        _lastError = new double[count];
        Frames = new(first, drawn);
        Traffic = new(first.World);
        _recordFollower = RecordFollower;
    }

    /// <summary>Whether there are too many followers to give each a colour.</summary>
    public bool IsCrowd { get; }

    public Columns Columns { get; }

    public FrameRecorder Frames { get; }

    public TrafficRecorder Traffic { get; }

    /// <summary>The time of the last step seen.</summary>
    public double End { get; private set; }

    /// <summary>The last time at which a controller was probing; 0 if none ever was.</summary>
    public double ProbedUntil { get; private set; }

    /// <summary>The norm of all χ stacked.</summary>
    public Curve TeamError => ToCurve(_team.Line(0), 0);

    public void Observe(Snapshot snapshot)
    {
        _snapshot = snapshot;
        End = snapshot.Time;
        _followers.MoveTo(snapshot.Step);
        _envelope.MoveTo(snapshot.Step);
        _team.MoveTo(snapshot.Step);
        snapshot.World.Workers.ForEach(_recordFollower);
        for (int at = 0; at < _rows.Length; at += Columns.Count)
        {
            _envelope.Add(0, _rows.AsSpan(at, Columns.Count));
        }

        _team.Add(0, [(float)snapshot.Error]);
        for (int j = 0; j < _origin.Length; j++)
        {
            _team.Add(1 + j, [(float)(snapshot.Leader[j] - _origin[j])]);
        }

        Frames.Observe(snapshot);
        Traffic.Observe(snapshot);
    }

    public Curve Leader(int state) => ToCurve(_team.Line(1 + state), _origin[state]);

    /// <summary>A follower's signal; null if the team is so large that only its envelope was kept.</summary>
    public Curve? Of(int id, int column) =>
        column < _kept ? ToCurve(_followers.Line(((id - 1) * _kept) + column), OriginOf(column)) : null;

    /// <summary>The lowest and the highest of a signal over all followers.</summary>
    public (double[] Times, double[] Low, double[] High) Envelope(int column)
    {
        (double[] steps, double[] low, double[] high) = _envelope.Envelope(column);
        Curve lower = ToCurve((steps, low), OriginOf(column));
        return (lower.Times, lower.Values, ToCurve((steps, high), OriginOf(column)).Values);
    }

    /// <summary>The largest magnitude of a signal over all followers.</summary>
    public double Peak(int column) => _envelope.Peak(column);

    /// <summary>The largest magnitude of one follower's essential signal or weight.</summary>
    public double Peak(int id, int column) => _followers.Peak(((id - 1) * _kept) + column);

    /// <summary>A follower's largest ‖χᵢ‖ in the last 40% of the run; its last one if the run stopped before that.</summary>
    public double LateError(int id) => Math.Max(_lateError[id - 1], _lastError[id - 1]);

    private static void Copy(ReadOnlySpan<double> values, Span<float> row)
    {
        for (int k = 0; k < values.Length; k++)
        {
            row[k] = (float)values[k];
        }
    }

    private void RecordFollower(int index)
    {
        FollowerSnapshot follower = _snapshot.Followers[index];
        Columns at = Columns;
        Span<float> row = _rows.AsSpan(index * at.Count, at.Count);
        row.Fill(float.NaN);
        _lastError[index] = Dense.Norm(follower.Chi);
        _lateError[index] = _snapshot.Step >= _lateFrom ? Math.Max(_lateError[index], _lastError[index]) : 0;
        row[Columns.Chi] = (float)_lastError[index];
        Copy(follower.Command, row[Columns.Command..]);
        Copy(follower.Attack, row[at.Attack..]);
        Copy(follower.Disturbance, row[at.Disturbance..]);
        ReadOnlySpan<double> state = follower.State, offset = follower.Offset, leader = _snapshot.Leader;
        for (int j = 0; j < state.Length; j++)
        {
            // Single precision would lose the metres of a map coordinate, so states are kept from an origin nearby.
            row[at.State + j] = (float)(state[j] - _origin[j]);
            row[at.Error + j] = (float)_snapshot.World.Formation.ErrorIn(j, state[j] - leader[j] - offset[j]);
        }

        ReadOnlySpan<double> weights = follower.Weights;
        Copy(follower.IsAlarmed ? follower.AttackEstimate : [], row[at.Estimate..]);
        Copy(weights[..Math.Min(weights.Length, at.Weights)], row[at.Weight..]);
        row[at.WeightNorm] = (float)Dense.Norm(weights);
        if (follower.Controller is { } controller)
        {
            row[at.Residual] = (float)Math.Abs(controller.Design.Critic?.Residual ?? 0);
            row[at.Excitation] = (float)Math.Max(controller.Design.Critic?.Excitation ?? 0, 0);
            for (int j = 0; at.HasBeliefs && j < state.Length; j++)
            {
                row[at.Belief + j] = (float)(controller.Estimate[j] - _origin[j]);
                row[at.BeliefError + j] = (float)_snapshot.World.Formation.ErrorIn(j, controller.Estimate[j] - state[j]);
            }

            if (controller.Design.IsProbing)
            {
                // Every thread that writes this writes the same value.
                ProbedUntil = End;
            }
        }

        _followers.Add(index * _kept, row[.._kept]);
    }

    private double OriginOf(int column) =>
        column >= Columns.State && column < Columns.Error ? _origin[column - Columns.State]
        : Columns.HasBeliefs && column >= Columns.Belief && column < Columns.BeliefError ? _origin[column - Columns.Belief]
        : 0;

    private Curve ToCurve((double[] Steps, double[] Values) line, double origin) =>
        new(Array.ConvertAll(line.Steps, step => step * _period), Array.ConvertAll(line.Values, value => value + origin));
}
