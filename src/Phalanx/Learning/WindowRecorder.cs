using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>Cuts the measured motion into windows and keeps the best of them.</summary>
internal sealed class WindowRecorder
{
    private readonly LocalGame _game;
    private readonly double _period;
    private readonly int _nodeSteps;
    private readonly long _pauseSteps;
    private readonly long _lastStep;
    private readonly MeasuredWindow[] _kept;
    private readonly ReplayStack _regressors;
    private readonly ReplaySelector _selector;
    private readonly double[] _regressor;
    private MeasuredWindow _open;
    private long _step;
    private long _nextStart;
    private int _openSteps = -1;

    public WindowRecorder(LocalGame game, LearningOptions options, int capacity, double period)
    {
        (_game, _period) = (game, period);
        long steps = Math.Max(2, LearningOptions.Steps(options.Window, period) ?? 8);
        int intervals = steps < 4 ? 2 : steps < 16 ? 4 : 8;
        _nodeSteps = (int)Math.Round((double)steps / intervals);
        _pauseSteps = LearningOptions.Steps(options.ReplayPeriod, period) ?? 0;
        _lastStep = LearningOptions.Steps(options.ReplayUntil, period) ?? long.MaxValue;
        MeasuredWindow NewWindow() => new(game.States, game.Inputs, game.Basis.Size, intervals + 1);
        _kept = [.. Enumerable.Range(0, capacity).Select(_ => NewWindow())];
        _open = NewWindow();
        _regressors = new(game.Basis.Size, capacity);
        _selector = new(_regressors, options.Retention ?? Retention.Informative);
        _regressor = new double[game.Basis.Size];
    }

    public int Count => _regressors.Count;

    public MeasuredWindow this[int slot] => _kept[slot];

    /// <summary>Takes in the last step. A step that is under alarm, incomplete or too near the slot spoils the open window.</summary>
    public void Record(LocalView view, OperatingRegion region, WindowPricer pricer, Policy policy)
    {
        if (_step++ > _lastStep || view.IsAlarmed || region.Radius(view.Chi) < OperatingRegion.TerminalRadius)
        {
            _openSteps = -1;
            return;
        }

        if (_openSteps >= 0 && view.IsComplete)
        {
            Extend(view);
            if (_openSteps < _nodeSteps * (_open.Nodes - 1))
            {
                return;
            }

            pricer.Price(_open, policy, _regressor);
            Dense.SetScaled(_regressor, 1 / pricer.Size, _regressor);
            if (Dense.IsFinite(_regressor) && _selector.Offer(_regressor, 0) is >= 0 and int slot)
            {
                (_kept[slot], _open) = (_open, _kept[slot]);
            }
        }

        _openSteps = -1;
        if (_step >= _nextStart)
        {
            Open(view);
        }
    }

    private void Open(LocalView view)
    {
        Array.Clear(_open.DriftShare);
        Array.Clear(_open.Drift);
        (_open.StateCost, _open.InputCost, _open.Duration, _openSteps) = (0, 0, 0, 0);
        _nextStart = _step + _pauseSteps;
        SampleNode(view, 0);
    }

    private void Extend(LocalView view)
    {
        _game.Basis.AddRate(view.MidChi, view.ChiDrift, _period, _open.DriftShare);
        Dense.AddScaled(_open.Drift, _period, view.ChiDrift);
        _open.StateCost += _period * _game.StateCost.At(view.MidChi);
        _open.InputCost += _period * view.InputCost;
        _open.Duration += _period;
        if (++_openSteps % _nodeSteps == 0)
        {
            SampleNode(view, _openSteps / _nodeSteps);
        }
    }

    private void SampleNode(LocalView view, int node)
    {
        view.Chi.CopyTo(_open.Chi(node));
        view.G.CopyTo(_open.G(node));
        view.Exposure.CopyTo(_open.Exposure(node));
    }
}
