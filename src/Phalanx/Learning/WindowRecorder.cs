using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Learning;

/// <summary>Cuts the measured motion into windows and keeps the best of them.</summary>
internal sealed class WindowRecorder
{
    /// <summary>By default a window is long enough to average the noise, and short beside any motion that the period can control.</summary>
    private const int DefaultSteps = 8;

    private readonly LocalGame _game;
    private readonly double _period;
    private readonly int _nodeSteps;
    private readonly long _pauseSteps;
    private readonly long _lastStep;
    private readonly int _capacity;
    private readonly MeasuredWindow.Shape _shape;

    /// <summary>The open window, and then the kept ones.</summary>
    private readonly PagedRows _numbers;
    private readonly Loan<ReplaySelector> _selector;
    private long _nextStart;
    private int _openSteps = -1;

    public WindowRecorder(LocalGame game, LearningOptions options, int capacity, double period, Depot? depot)
    {
        _game = game;
        _period = period;
        _capacity = capacity;
        long steps = Math.Max(2, LearningOptions.Steps(options.Window, period) ?? DefaultSteps);

        // Simpson's rule takes an even number of intervals, each of whole steps.
        int intervals = steps < 4 ? 2 : steps < 16 ? 4 : 8;
        _nodeSteps = (int)Math.Round((double)steps / intervals);
        _pauseSteps = LearningOptions.Steps(options.ReplayPeriod, period) ?? 0;
        _lastStep = LearningOptions.Steps(options.ReplayUntil, period) ?? long.MaxValue;
        _shape = new(game.States, game.Inputs, game.Basis.Size, intervals + 1);
        _numbers = new(depot, capacity + 1, _shape.Size);
        _selector = new(depot, new(capacity), () => new(new(game.Basis.Size, capacity), options.Retention ?? Retention.Informative));
    }

    public int Count { get; private set; }

    private MeasuredWindow Open => this[-1];

    public MeasuredWindow this[int slot] => new(_shape, Numbers(slot));

    /// <summary>Takes in the last step. One that is not wanted, or is incomplete, spoils the open window.</summary>
    public void Record(long step, TeamError team, ReadOnlySpan<double> g, bool isWanted, WindowPricer pricer, Policy policy)
    {
        if (step > _lastStep || !isWanted)
        {
            _openSteps = -1;
            return;
        }

        if (_openSteps >= 0 && team.IsComplete)
        {
            Extend(team, g);
            if (_openSteps < _nodeSteps * (_shape.Nodes - 1))
            {
                return;
            }

            Close(pricer, policy);
        }

        _openSteps = -1;
        if (step >= _nextStart)
        {
            Numbers(-1).Clear();
            _openSteps = 0;
            _nextStart = step + _pauseSteps;
            SampleNode(team, g, 0);
        }
    }

    public void Clear() => (Count, _openSteps) = (0, -1);

    public void Stow() => _numbers.Stow(Count > 0 ? Count + 1 : 0);

    private Span<double> Numbers(int slot) => _numbers[slot + 1];

    private void Extend(TeamError team, ReadOnlySpan<double> g)
    {
        MeasuredWindow open = Open;
        _game.Basis.AddRate(team.MidChi, team.ChiDrift, _period, open.DriftShare);
        Dense.AddScaled(open.Drift, _period, team.ChiDrift);
        open.StateCost += _period * _game.StateCost.At(team.MidChi);
        open.InputCost += _period * team.InputCost;
        open.Duration += _period;
        if (++_openSteps % _nodeSteps == 0)
        {
            SampleNode(team, g, _openSteps / _nodeSteps);
        }
    }

    private void SampleNode(TeamError team, ReadOnlySpan<double> g, int node)
    {
        MeasuredWindow open = Open;
        team.Chi.Span.CopyTo(open.Chi(node));
        g.CopyTo(open.G(node));
        team.Exposure.Span.CopyTo(open.Exposure(node));
    }

    private void Close(WindowPricer pricer, Policy policy)
    {
        Span<double> regressor = Open.Regressor;
        pricer.Price(Open, policy, regressor);
        Dense.SetScaled(regressor, 1 / pricer.Size, regressor);

        // The quadrature is far less exact than this.
        PackedNumbers.Coarsen(Numbers(-1));
        int slot = !Dense.IsFinite(regressor) ? -1 : Count < _capacity ? Count : _selector.Value.Offer(regressor, 0);
        if (slot < 0)
        {
            return;
        }

        Numbers(-1).CopyTo(Numbers(slot));

        // There is nothing to select until the store is full.
        if (slot == Count && ++Count == _capacity)
        {
            _selector.Value.Clear();
            for (int kept = 0; kept < Count; kept++)
            {
                _selector.Value.Offer(this[kept].Regressor, 0);
            }
        }
    }
}
