using Phalanx.Control;
using Phalanx.Deadlines;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Targets;

/// <summary>
/// Meets a deadline by a planned error. The follower plans the cheapest way to its slot by iLQR, plays that input forward, and
/// lets its policy act on the deviation alone. It plans again as the model and the time move on, but not in the last stretch, so no
/// gain grows toward the end. If the limits do not allow the deadline, the plan ends as early as they safely do.
/// </summary>
internal sealed class DeadlinePlan : Approach
{
    private const string LateNote = "On the identified model the input limits did not allow the deadline, so the plan took longer.";

    /// <summary>The shares of the deadline at which a plan ends: if it can gently, and at the latest.</summary>
    private const double Aim = 0.88, Latest = 0.98;

    /// <summary>The shares of the limits that a plan may need before it takes longer: up to the deadline, and once that is lost.</summary>
    private const double Gentle = 0.75, Hurried = 0.82;

    /// <summary>
    /// A plan that minds effort alone swings states far out, where a young model is wrong. So the error is made to cost so many times
    /// the effort.
    /// </summary>
    private const double Caution = 5;

    /// <summary>After the plan, the policy must keep the error within this share of the radius. The rest is for the neighbours'.</summary>
    private const double ShareOfRadius = 0.25;

    /// <summary>Without a radius, it is taken as this share of the first error.</summary>
    private const double ShareOfFirstError = 0.02;

    /// <summary>A plan is made again after this share of its time, until this share of the whole is left.</summary>
    private const double Renewal = 0.2, LastStretch = 0.13;

    /// <summary>The end moves only by more than this share of the time left, since each move costs a new plan.</summary>
    private const double LeastMove = 0.002;

    /// <summary>A plan needs room on both sides of the centre, so it is given at least this share of the half range.</summary>
    private const double LeastRoom = 0.01;

    /// <summary>The fewest control periods in a plan: each then holds four of its knots.</summary>
    private const int FewestSteps = IterativeLqr.Knots / 4;
    private readonly double _deadline;
    private readonly LocalGame _game;
    private readonly Approach _afterwards;
    private readonly ModelDynamics _dynamics = new();
    private readonly IterativeLqr _transfer;
    private readonly InputProjection _projection;
    private readonly InputRange[] _rooms;
    private readonly double[] _error;
    private readonly double[] _deviation;
    private readonly double[] _gain;
    private double? _radius;
    private double? _began;
    private double _from;
    private double _end;
    private double _nextEnd;
    private int _version;
    private bool _hasPlan;

    /// <summary>Whether the plan has run out, so that the policy acts on χ alone from now on.</summary>
    private bool _isOver;

    public DeadlinePlan(double deadline, double? radius, LocalGame game, Approach afterwards)
    {
        _deadline = deadline;
        _radius = radius;
        _game = game;
        _afterwards = afterwards;
        _transfer = new(game.States, game.R, Caution);
        _projection = new(game.States, game.Inputs);
        _rooms = new InputRange[game.Inputs];
        _error = new double[game.States];
        _deviation = new double[game.States];
        _gain = new double[game.Inputs * game.States];
        _end = _nextEnd = Aim * deadline;
    }

    /// <summary>The plan is made for the error from the slot, which no neighbour's motion changes.</summary>
    public override Vec ErrorIn(TeamError team) => _isOver ? _afterwards.ErrorIn(team) : team.FromSlot;

    public override void Shape(in Reference reference, TeamError team, Belief belief, Health health, Design design)
    {
        if (_isOver)
        {
            _afterwards.Shape(reference, team, belief, health, design);
        }
        else
        {
            Follow(reference.Error, reference.Center, belief, design);
        }
    }

    public override ControllerReport Complete(ControllerReport report) => report.Noting(_end > _deadline, LateNote);

    /// <summary>
    /// Adds the planned input to the centre, and leaves of the error its deviation from the plan. An uncertain model serves only if its
    /// start is robust, and only for a gentle plan.
    /// </summary>
    private void Follow(Span<double> error, Span<double> center, Belief belief, Design design)
    {
        LocalModel model = design.Local;
        _began ??= belief.Measured.Time;
        _radius ??= ShareOfFirstError * Dense.Norm(error);
        double now = belief.Measured.Time - _began.Value + design.Model.Latency.Total;
        for (int j = 0; j < error.Length; j++)
        {
            _error[j] = model.IsLeftOut[j] ? 0 : error[j];
        }

        bool isUncertain = design.Phase == Phase.Probing, isUsable = model.Version > 0 && (!isUncertain || design.IsRobust);
        bool isLastStretch = _end - now <= LastStretch * _end;
        _hasPlan &= isUsable;
        if (isUsable && (!_hasPlan || (!isLastStretch && IsStale(now, model))))
        {
            Plan(now, center, design);
        }

        _isOver = now >= _end && (_hasPlan || now > _deadline);
        if (_hasPlan && !_isOver && !(isUncertain && _transfer.Demand > Gentle))
        {
            AddInput(_transfer.Input(Deviate(now)), belief.G, center, design);
            Dense.Copy(error, _deviation);
        }
    }

    private bool IsStale(double now, LocalModel model) =>
        !_transfer.IsConverged || _nextEnd != _end || _version != model.Version || now - _from > Renewal * (_end - _from);

    /// <summary>Finds the deviation from the plan at a time, and returns the interval that the time lies in.</summary>
    private int Deviate(double now)
    {
        double place = Math.Clamp((now - _from) / (_end - _from), 0, 1) * IterativeLqr.Knots;
        int knot = Math.Min((int)place, IterativeLqr.Knots - 1);
        Dense.Blend(_deviation, _transfer.State(knot), _transfer.State(knot + 1), place - knot);
        Dense.SetScaled(_deviation, -1, _deviation);
        Dense.AddScaled(_deviation, 1, _error);
        return knot;
    }

    private void Plan(double now, ReadOnlySpan<double> center, Design design)
    {
        LocalModel model = _dynamics.Model = design.Local;
        for (int l = 0; l < _rooms.Length; l++)
        {
            InputRange range = _game.Ranges[l];
            double least = LeastRoom * range.HalfWidth;
            _rooms[l] = new(Math.Min(range.Admit(range.Low) - center[l], -least), Math.Max(range.Admit(range.High) - center[l], least));
        }

        _version = model.Version;
        _from = now;
        _end = Math.Max(_nextEnd, now + (FewestSteps * model.Period));
        _game.StateCost.QuadraticPart(model.Extent, _transfer.Q);
        _game.LocalGain(design.Policy, model.G, _gain);
        double radius = ShareOfRadius * _radius!.Value / model.Loop.Overshoot(_gain);
        _hasPlan = _transfer.Iterate(_dynamics, _rooms, _error, _end - now, radius);
        _nextEnd = _hasPlan ? NextEnd(now) : _end;
    }

    private double NextEnd(double now)
    {
        double demand = _transfer.Demand, latest = Latest * _deadline;
        double EndFor(double use) => now + IterativeLqr.TimeFor(_end - now, demand, use);

        // The deadline is given up only when it needs more than the limits. After it, the end recedes no further.
        double late = _end < latest ? 0 : demand is >= Hurried and <= 1 ? _end : EndFor(Hurried);
        double wanted = Math.Max(Math.Clamp(EndFor(Gentle), Aim * _deadline, latest), now > _deadline ? Math.Min(late, _end) : late);
        return wanted == latest || Math.Abs(wanted - _end) > LeastMove * (_end - now) ? wanted : _end;
    }

    /// <summary>G is known where the machine is, so the input is that which does there what the planned one does on the model.</summary>
    private void AddInput(ReadOnlySpan<double> planned, ReadOnlySpan<double> g, Span<double> center, Design design)
    {
        Span<double> push = stackalloc double[_error.Length], input = stackalloc double[center.Length];
        Dense.AddProduct(push, 1, design.Local.InputMatrixAt(_error), planned);
        _projection.Update(g, design.RateScale);
        _projection.Apply(push, input);
        Dense.AddScaled(center, 1, input);
    }

    private sealed class ModelDynamics : IErrorDynamics
    {
        public LocalModel? Model { get; set; }

        public ReadOnlySpan<double> Extent => Model!.Extent;

        public void Rate(double time, ReadOnlySpan<double> error, ReadOnlySpan<double> input, Span<double> rate)
        {
            Model!.ErrorDrift(error, rate);
            Dense.AddProduct(rate, 1, Model.InputMatrixAt(error), input);
        }
    }
}
