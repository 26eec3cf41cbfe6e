using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Keeps a follower's model up to date. It fits the agent's own state rather than χ, because χ̇ depends on the neighbours'
/// states too, and because lost or false messages then stay out of the fitted equations.
/// </summary>
internal sealed class Identifier
{
    private readonly LocalView _view;
    private readonly DriftStatistics _statistics;
    private readonly DriftFit _fit;
    private readonly InternalStates _internalStates;
    private long _stepsAtFit;
    private int _idleSteps;
    private bool _isContradicted;
    private bool _isLoaded;

    public Identifier(LocalGame game, LocalView view, double period)
    {
        int states = view.State.Length;
        _view = view;
        _statistics = new(states, isLifted: true);
        _fit = new(states, _statistics, period);
        _internalStates = new(game);
        Region = new(states);
        Model = new(states, game.Inputs, view.Coupling, period);
        Fitting = new(Fits());
    }

    public OperatingRegion Region { get; }

    public LocalModel Model { get; }

    /// <summary>Fits the model to the data so far.</summary>
    public Routine Fitting { get; }

    /// <summary>Whether the data behind the model excited every state well above the errors.</summary>
    public bool IsInformed { get; private set; }

    /// <summary>Whether the model is informed, or has had so much data that waiting for a better one is pointless.</summary>
    public bool IsUsable => IsInformed || (Model.Version > 0 && _stepsAtFit >= 200);

    /// <summary>Whether a fit is worth its cost: the data have grown by a third, or have stopped coming.</summary>
    public bool IsDue
    {
        get
        {
            long fresh = _statistics.Steps - _stepsAtFit;
            return _statistics.Steps >= _view.State.Length + 4
                && (fresh >= Math.Max(3, _stepsAtFit / 3) || (fresh >= 8 && (_isContradicted || _idleSteps > 8 + (_stepsAtFit / 8))));
        }
    }

    public void Load(IdentifiedModel model)
    {
        Model.Load(model);
        Region.Include(model.Extent);
        IsInformed = _isLoaded = true;
    }

    /// <summary>Takes in the last step, unless it is untrusted or too near the slot to teach anything.</summary>
    public void Record(bool isProbing)
    {
        double radius = Region.Radius(_view.MidChi);
        if (_view.IsTrusted && _view.HasStateRate && (isProbing || radius > OperatingRegion.TerminalRadius))
        {
            _statistics.Add(_view, radius);
            _idleSteps = 0;
        }
        else if (_idleSteps < int.MaxValue)
        {
            _idleSteps++;
        }
    }

    /// <summary>Asks for an early fit that all but forgets the old data.</summary>
    public void Contradict() => _isContradicted = true;

    private IEnumerable<int> Fits()
    {
        while (true)
        {
            _statistics.Cut(memory: _isContradicted ? 0.05 : 0.7);
            (_stepsAtFit, _isContradicted) = (_statistics.Steps, false);
            _fit.Begin(Region.Extent, _view.Coupling, _view.State);
            yield return _statistics.Width * _statistics.Width;
            for (int row = 0; row < _view.State.Length; row++)
            {
                yield return _fit.FitRow(row);
            }

            // A sharp model is worth a short wait. With noise or a poorly modelled plant, a fair one has to do.
            double bearableDoubt = Math.Clamp(_stepsAtFit / 300.0, 0.1, 0.6);
            bool isInformed = _fit.Doubt < bearableDoubt && _statistics.Windows >= _view.State.Length + 4;
            if (double.IsFinite(_fit.Error) && (isInformed || !_isLoaded))
            {
                Model.Update(_fit.Model, _fit.Error, _view, Region, _internalStates.Find(_fit.Model, _view, Region.Extent, _statistics));
                (IsInformed, _isLoaded) = (IsInformed || isInformed, false);
                yield return 40 * Model.Jacobian.Length * _view.State.Length;
            }

            yield return Routine.End;
        }
    }
}
