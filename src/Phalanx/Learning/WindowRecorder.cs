using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Learning;

/// <summary>Cuts the measured motion into windows and keeps the best of them.</summary>
internal sealed class WindowRecorder
{
    private readonly LocalGame _game;
    private readonly double _period;
    private readonly int _nodeSteps;
    private readonly long _pauseSteps;
    private readonly long _lastStep;
    private readonly MeasuredWindow?[] _kept;
    private readonly ReplayStack _regressors;
    private readonly ReplaySelector _selector;
    private readonly double[] _regressor;
    private MeasuredWindow _open;
    private long _step;
    private long _nextStart;
    private int _openSteps = -1;

    /// <summary>One that is sparing makes each window only when it has one to keep.</summary>
    public WindowRecorder(LocalGame game, LearningOptions options, int capacity, double period, bool isSparing)
    {
        (_game, _period) = (game, period);
        long steps = Math.Max(2, LearningOptions.Steps(options.Window, period) ?? 8);
        int intervals = steps < 4 ? 2 : steps < 16 ? 4 : 8;
        _nodeSteps = (int)Math.Round((double)steps / intervals);
        _pauseSteps = LearningOptions.Steps(options.ReplayPeriod, period) ?? 0;
        _lastStep = LearningOptions.Steps(options.ReplayUntil, period) ?? long.MaxValue;
        _open = NewWindow(intervals + 1);
        _kept = [.. Enumerable.Range(0, capacity).Select(_ => isSparing ? null : NewWindow(_open.Nodes))];
        _regressors = new(game.Basis.Size, capacity);
        _selector = new(_regressors, options.Retention ?? Retention.Informative);
        _regressor = new double[game.Basis.Size];
    }

    public int Count => _regressors.Count;

    public MeasuredWindow this[int slot] => _kept[slot]!;

    /// <summary>Takes in the last step. One that is not wanted, or is incomplete, spoils the open window.</summary>
    public void Record(TeamError team, ReadOnlySpan<double> g, bool isWanted, WindowPricer pricer, Policy policy)
    {
        if (_step++ > _lastStep || !isWanted)
        {
            _openSteps = -1;
            return;
        }

        if (_openSteps >= 0 && team.IsComplete)
        {
            Extend(team, g);
            if (_openSteps < _nodeSteps * (_open.Nodes - 1))
            {
                return;
            }

            pricer.Price(_open, policy, _regressor);
            Dense.SetScaled(_regressor, 1 / pricer.Size, _regressor);
            if (Dense.IsFinite(_regressor) && _selector.Offer(_regressor, 0) is >= 0 and int slot)
            {
                (_kept[slot], _open) = (_open, _kept[slot] ?? NewWindow(_open.Nodes));
            }
        }

        _openSteps = -1;
        if (_step >= _nextStart)
        {
            Open(team, g);
        }
    }

    private MeasuredWindow NewWindow(int nodes) => new(_game.States, _game.Inputs, _game.Basis.Size, nodes);

    private void Open(TeamError team, ReadOnlySpan<double> g)
    {
        Array.Clear(_open.DriftShare);
        Array.Clear(_open.Drift);
        (_open.StateCost, _open.InputCost, _open.Duration, _openSteps) = (0, 0, 0, 0);
        _nextStart = _step + _pauseSteps;
        SampleNode(team, g, 0);
    }

    private void Extend(TeamError team, ReadOnlySpan<double> g)
    {
        _game.Basis.AddRate(team.MidChi, team.ChiDrift, _period, _open.DriftShare);
        Dense.AddScaled(_open.Drift, _period, team.ChiDrift);
        _open.StateCost += _period * _game.StateCost.At(team.MidChi);
        _open.InputCost += _period * team.InputCost;
        _open.Duration += _period;
        if (++_openSteps % _nodeSteps == 0)
        {
            SampleNode(team, g, _openSteps / _nodeSteps);
        }
    }

    private void SampleNode(TeamError team, ReadOnlySpan<double> g, int node)
    {
        team.Chi.Span.CopyTo(_open.Chi(node));
        g.CopyTo(_open.G(node));
        team.Exposure.Span.CopyTo(_open.Exposure(node));
    }
}
