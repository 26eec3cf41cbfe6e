using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Identification;

/// <summary>
/// Keeps a follower's model up to date. It fits the agent's own state rather than χ, because χ̇ depends on the neighbours'
/// states too, and because lost or false messages then stay out of the fitted equations.
/// </summary>
internal sealed class Identifier
{
    /// <summary>One window for the constant, one for a term, and one to judge it by.</summary>
    private const int FewestWindows = 3;

    /// <summary>Fewer new steps than this are not worth a fit of their own.</summary>
    private const int FewestFreshSteps = 8;

    /// <summary>A state is far from zero if it is this many times its error.</summary>
    private const double FarFromZero = 5;

    /// <summary>
    /// The region follows χ with a lag, and has no size before a neighbour is heard, so a larger distance in it means nothing.
    /// </summary>
    private const double FarthestDistance = 5;

    /// <summary>Once the model is contradicted, the old windows' errors are taken to have this many times the variance.</summary>
    private const double DistrustOfOldData = 20;

    /// <summary>The moves of the latency's search in one fit. The next fit goes on from there.</summary>
    private const int MostLatencyMoves = 6;

    /// <summary>
    /// A fit is due when the data have grown by one part in so many, or have stopped for one part in the second. Geometric spacing
    /// keeps the work of all fits within a few times that of the last.
    /// </summary>
    private const int GrowthParts = 4, IdleParts = 8;

    /// <summary>An uncertain model is fitted again once the error's cost has grown by this factor: the machine may be falling.</summary>
    private const double Runaway = 1.2;

    /// <summary>A heading is new once it is this many radians beyond those of the data.</summary>
    private const double NewHeading = 0.3;
    private readonly double _coupling;
    private readonly Design _design;
    private readonly OperatingRegion _region;
    private readonly StateCost _cost;
    private readonly PlantModel _model;
    private readonly WindowStore _windows;
    private readonly ModelFit _fit;
    private readonly Backlog _backlog;
    private readonly double[] _size;
    private readonly Vec _slot;
    private readonly TermSearch? _search;

    /// <summary>The last step, as it was measured.</summary>
    private OwnMotion? _own;
    private long _stepsAtFit;
    private long _idleSteps;
    private double _error, _errorAtFit;
    private bool _isUrgent, _hasActuatorChanged;

    /// <summary>The fits are made on a draft, and only a finished one is written into the design's model.</summary>
    public Identifier(AgentSetup setup, Design design)
    {
        _coupling = setup.Coupling;
        _design = design;
        _region = design.Region;
        _cost = design.Game.StateCost;
        _model = design.Model;
        _windows = new(_model, setup.Depot);
        _fit = new(_windows, _model, design.NewModel, setup.Period, setup.Depot)
        {
            IsReconstructed = setup.MeasuredStates.Length < setup.States,
        };
        _backlog = new(setup.States, setup.Inputs, setup.Period, setup.Depot);
        _size = new double[setup.States];
        _slot = new(setup.States);
        Fitting = new(Fits());
        _search = _windows.Features.AllowsCurves && !_fit.IsReconstructed ? new(_windows, _fit, _model, setup.Depot) : null;
    }

    /// <summary>Fits the model to the data so far.</summary>
    public Routine Fitting { get; }

    /// <summary>Looks for better terms for the rows that misfit, if the states are few. What it finds makes a fit due.</summary>
    public Routine? Searching => _search?.Searching;

    public GainEstimate Gains => _fit.Gains;

    /// <summary>Whether the model is trusted, so that a new fit must prove itself against it.</summary>
    public bool IsModelTrusted { get; set; }

    /// <summary>Whether the inputs were found to have no effect, and have shown none since.</summary>
    public bool IsMachineOff { get; private set; }

    /// <summary>The steps of data behind the model.</summary>
    public long Steps => _stepsAtFit;

    /// <summary>Whether a fit is worth its cost: the data or the error have grown, or the data have stopped coming.</summary>
    public bool IsDue
    {
        get
        {
            long fresh = _windows.Steps - _stepsAtFit;
            bool isLosingGround = _design.Phase == Phase.Probing && !IsMachineOff && _error > Runaway * _errorAtFit;
            return _windows.Count >= FewestWindows && fresh > 0
                && (_fit.HasOffers || fresh >= Math.Min(_stepsAtFit / GrowthParts, _windows.Capacity) || isLosingGround
                    || (fresh >= FewestFreshSteps && (_isUrgent || _idleSteps > FewestFreshSteps + (_stepsAtFit / IdleParts))));
        }
    }

    /// <summary>Call it once a step, and say whether the last step may be learned from.</summary>
    public void Record(Belief belief, TeamError team, bool isWanted)
    {
        OwnMotion own = belief.Measured;
        _fit.Rounding.Set(belief.Noise.Rounding);
        if (_own is null)
        {
            Begin(own, team);
        }

        _own = own;
        _error = _cost.At(team.Chi);
        _slot.SetSum(own.State, -1 / team.Coupling, team.Chi);
        bool wasLogging = _fit.Latency.IsLogging;
        _fit.Latency.Log(own);
        if (!isWanted || (wasLogging && !_fit.Latency.IsLogging))
        {
            _backlog.Skip(own);
            _idleSteps++;
            return;
        }

        _backlog.Add(own, _fit.Latency.IsLogging ? own.Command : own.Input, Math.Min(_region.Radius(team.MidChi), FarthestDistance));
        while (own.HasRate && _backlog.Release(_model.InputGain))
        {
            _windows.Add(_backlog.Step, _backlog.Distance, belief.Stride);
        }

        _idleSteps = 0;
    }

    /// <summary>Whether steps that it does not learn from change nothing any more.</summary>
    public bool IsDone => _windows.Steps - _stepsAtFit < FewestFreshSteps && !_fit.Latency.NeedsEveryStep;

    /// <summary>Whether an input's gain or latency has changed since the last call.</summary>
    public bool TakeActuatorChange()
    {
        (bool hasChanged, _hasActuatorChanged) = (_hasActuatorChanged, false);
        return hasChanged;
    }

    /// <summary>Whether an angle has turned to where the data have not been. What the inputs do there can be the very opposite.</summary>
    public bool IsNewHeading(ReadOnlySpan<double> state)
    {
        bool isNew = false;
        foreach (int j in _windows.Features.Angles)
        {
            (double low, double high) = (_windows.Low[j], _windows.High[j]);
            isNew |= high - low < Math.Tau && Math.Max(low - state[j], state[j] - high) > NewHeading;
        }

        return isNew && _windows.Steps > 0;
    }

    /// <summary>Packs the data away until they are next needed.</summary>
    public void Stow()
    {
        _backlog.Stow();
        _windows.Stow();
        _fit.Stow();
    }

    /// <summary>Takes the load as changed from now on, lest a slope be fitted to its step.</summary>
    public void ExpectNewLoad() => _windows.BeginLevel();

    /// <summary>Asks for an early fit that all but forgets the old data.</summary>
    public void Contradict()
    {
        _windows.Distrust(DistrustOfOldData);
        _isUrgent = true;
    }

    /// <summary>Sets the features' origin, and gives a model that has no prior its presumed kinematics.</summary>
    private void Begin(OwnMotion own, TeamError team)
    {
        Features features = _windows.Features;
        for (int j = 0; j < own.States; j++)
        {
            features.Origin[j] = Math.Abs(own.State[j]) > FarFromZero * Math.Abs(team.Chi[j]) / team.Coupling ? own.State[j] : 0;
        }

        for (int row = 0; row < own.States && !_model.HasPrior; row++)
        {
            if (Kinematics.PresumedRateOf(row, own.InputMatrix, own.States) is >= 0 and int rate)
            {
                _model.Drift.Add(new(row, features.FactorsOf(rate), 1));
                _model.Drift.Constant[row] = features.Origin[rate];
            }
        }
    }

    /// <summary>A state that has hardly strayed yet may do so as far as would cost what the largest error did.</summary>
    private void FindSizes()
    {
        double level = _cost.At(_region.Farthest);
        for (int j = 0; j < _size.Length; j++)
        {
            double onAxis = _cost.OnAxis(_region.Extent, j);
            _size[j] = _region.Extent[j] / _coupling * (onAxis > 0 && level > onAxis ? Math.Sqrt(level / onAxis) : 1);
        }
    }

    private IEnumerable<int> Fits()
    {
        while (true)
        {
            _stepsAtFit = _windows.Steps;
            _errorAtFit = _error;
            _isUrgent = false;
            FindSizes();
            _fit.TakeOffers();
            _fit.Draft.CopyFrom(_model);
            Dense.SetScaled(_fit.Draft.Drift.Reach, 1 / _coupling, _region.Extent);
            int windows = _windows.Count;
            bool isMoving = _fit.Latency.TakeInWindows();
            for (int moves = 0; isMoving && moves < MostLatencyMoves; moves++)
            {
                yield return _fit.Latency.Begin();
                for (int row = 0; row < _size.Length; row++)
                {
                    yield return _fit.ScoreLatency(row);
                }

                // An inferred state trails the true one, as if the input were late.
                isMoving = _fit.Latency.Conclude(IsModelTrusted, isEager: _design.IsProbing && !_fit.IsReconstructed);
            }

            _fit.Latency.Found.CopyTo(_fit.Draft.Latencies, 0);
            bool needsFit = true;
            for (int pass = 0; pass < 2 && needsFit; pass++)
            {
                yield return _fit.Begin(_own!.Time, _slot, _size, windows);
                for (int row = 0; row < _size.Length; row++)
                {
                    yield return _fit.FitDrift(row, IsModelTrusted);
                }

                needsFit = Gains.Conclude(_own.InputMatrix, _fit.Draft.InputGain);
            }

            int entries = _fit.BeginInputMatrix() ? _own!.InputMatrix.Length : 0;
            for (int entry = 0; entry < entries; entry++)
            {
                yield return _fit.FitInputMatrix(entry);
            }

            _fit.End();
            bool areAllOff = Gains.AreAllOff && _stepsAtFit > 2 * ActuatorModel.LongestDelay;
            IsMachineOff = areAllOff || (IsMachineOff && !Gains.AreAllKnown);
            if (areAllOff)
            {
                // A machine whose motors are off says nothing about how it moves when they are on.
                _windows.Clear();
                _fit.Latency.Clear();
                _stepsAtFit = 0;
            }
            else if (_fit.Succeeded)
            {
                for (int l = 0; l < _model.Inputs; l++)
                {
                    _hasActuatorChanged |= Math.Abs(_fit.Draft.InputGain[l] - _model.InputGain[l]) > GainEstimate.Tolerance / 2
                        || Math.Abs(_fit.Draft.Latencies[l].Total - _model.Latencies[l].Total) > _design.Local.Period / 4;
                }

                _model.CopyFrom(_fit.Draft);
            }

            yield return Routine.End;
        }
    }
}
