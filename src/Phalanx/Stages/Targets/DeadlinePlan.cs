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

    /// <summary>
    /// A plan that minds effort alone swings states far out, where a young model is wrong. So the error is made to cost so many times
    /// the effort.
    /// </summary>
    private const double Caution = 10;

    /// <summary>After the plan, the error must stay within this share of the radius. The rest is for the neighbours'.</summary>
    private const double ShareOfRadius = 0.2;

    /// <summary>Without a radius, it is taken as this share of the first error.</summary>
    private const double ShareOfFirstError = 0.02;

    /// <summary>A plan is made again after this share of its time, until this share of the whole is left.</summary>
    private const double Renewal = 0.2, LastStretch = 0.13;

    /// <summary>The ball at a plan's end grows by this factor while the plan is not gentle.</summary>
    private const double BallGrowth = 1.5;

    /// <summary>With time to spare, a plan is not followed if its error would grow beyond this many times the largest so far.</summary>
    private const double MostStray = 1.15;

    /// <summary>No plan is followed for a deadline of more than this many times what the policy needs.</summary>
    private const double MostSpare = 8;

    /// <summary>A plan needs room on both sides of the centre, so it is given at least this share of the half range.</summary>
    private const double LeastRoom = 0.01;

    /// <summary>The fewest control periods in a plan.</summary>
    private const int FewestSteps = 5;

    /// <summary>The keeper stands in for at most this many times the plan's length, since noise may never let it go.</summary>
    private const double LongestKeeping = 5;
    private readonly LocalGame _game;
    private readonly Approach _afterwards;
    private readonly DeadlineSchedule _schedule;
    private readonly Keeper _keeper;
    private readonly ModelDynamics _dynamics = new();
    private readonly IterativeLqr _transfer;
    private readonly InputProjection _projection;
    private readonly InputRange[] _rooms;
    private readonly double[] _error, _firstError, _deviation, _gain;
    private double? _radius;
    private double? _began;
    private double _from, _end, _largest;

    /// <summary>The radius at which a plan ends, as a share of the one that the error must keep.</summary>
    private double _ball;

    /// <summary>When the policy alone would arrive: from the first error, and from the present one.</summary>
    private (double FromFirst, double FromNow) _unplanned;
    private int _version;
    private bool _hasPlan;
    private Leg _leg;

    public DeadlinePlan(double deadline, double? radius, LocalGame game, Approach afterwards)
    {
        _radius = radius;
        _game = game;
        _afterwards = afterwards;
        _schedule = new(deadline);
        _keeper = new(game);
        _transfer = new(game.States, game.R, Caution);
        _projection = new(game.States, game.Inputs);
        _rooms = new InputRange[game.Inputs];
        _error = new double[game.States];
        _firstError = new double[game.States];
        _deviation = new double[game.States];
        _gain = new double[game.Inputs * game.States];
        _end = _schedule.End;
    }

    private enum Leg
    {
        Planned,
        Kept,
        Over,
    }

    private double Allowed => ShareOfRadius * _radius!.Value;

    /// <summary>The plan is made for the error from the slot, which no neighbour's motion changes.</summary>
    public override Vec ErrorIn(TeamError team) => _leg == Leg.Over ? _afterwards.ErrorIn(team) : team.FromSlot;

    public override void Shape(in Reference reference, TeamError team, Belief belief, Health health, Design design)
    {
        if (_leg == Leg.Over)
        {
            _afterwards.Shape(reference, team, belief, health, design);
            return;
        }

        for (int j = 0; j < _error.Length; j++)
        {
            _error[j] = design.Local.IsLeftOut[j] ? 0 : reference.Error[j];
        }

        if (_began is null)
        {
            (_began, _radius) = (belief.Measured.Time, _radius ?? (ShareOfFirstError * Dense.Norm(_error)));
            _error.CopyTo(_firstError, 0);
        }

        double now = belief.Measured.Time - _began.Value + design.Model.Latency.Total;
        _game.LocalGain(design.Policy, design.Local.G, _gain);
        if (_leg == Leg.Planned)
        {
            Follow(now, reference, belief, design);
        }

        if (_leg == Leg.Kept)
        {
            Keep(now, reference, belief, design);
        }
    }

    public override ControllerReport Complete(ControllerReport report) =>
        (report with { Lateness = _schedule.Lateness }).Noting(_end > _schedule.Deadline, LateNote);

    /// <summary>
    /// Adds the planned input to the centre, and leaves of the error its deviation from the plan. An uncertain model serves only if its
    /// start is robust, and only for a gentle plan.
    /// </summary>
    private void Follow(double now, in Reference reference, Belief belief, Design design)
    {
        LocalModel model = design.Local;
        bool isUncertain = design.Phase == Phase.Probing, isUsable = model.Version > 0 && (!isUncertain || design.IsRobust);
        bool isLastStretch = _end - now <= Math.Max(LastStretch * _end, FewestSteps * model.Period);
        _largest = Math.Max(_largest, Dense.Norm(_error));
        _hasPlan &= isUsable || isLastStretch;
        if (isUsable && (!_hasPlan || (!isLastStretch && IsStale(now, model))))
        {
            Plan(now, reference.Center, design);
        }

        bool strays = _transfer.Peak > MostStray * _largest && _unplanned.FromNow < _schedule.Deadline;
        bool isNeedless = MostSpare * _unplanned.FromFirst < _schedule.Deadline && _unplanned.FromNow < _schedule.Deadline / 2;
        bool isFollowed = _hasPlan && !strays && !isNeedless && !(_end > Math.Max(_schedule.Deadline, _unplanned.FromNow));
        _schedule.Expect(now, _hasPlan ? _end : Math.Max(_unplanned.FromNow, now));
        if (now >= _end && (_hasPlan || now > _schedule.Deadline))
        {
            double peak = model.Loop.Peak(_gain, _error);
            bool helps = peak > Allowed && _keeper.TryDesign(model, _radius!.Value) && _keeper.Peak(model, _error) < peak;
            (_leg, _largest) = (helps ? Leg.Kept : Leg.Over, Dense.Norm(_error));
        }
        else if (isFollowed)
        {
            AddInput(_transfer.Input(Deviate(now)), belief.G, reference.Center, design);
            Dense.Copy(reference.Error, _deviation);
        }
    }

    private void Keep(double now, in Reference reference, Belief belief, Design design)
    {
        Span<double> input = stackalloc double[_rooms.Length];
        _keeper.WriteInput(_error, input);
        AddInput(input, belief.G, reference.Center, design);
        reference.Error.Clear();
        bool isLost = Dense.Norm(_error) > 2 * Math.Max(_radius!.Value, _largest);
        _leg = isLost || now > LongestKeeping * _end || design.Local.Loop.Peak(_gain, _error) < Allowed ? Leg.Over : Leg.Kept;
    }

    private bool IsStale(double now, LocalModel model) =>
        !_transfer.IsConverged || _schedule.End != _end || _version != model.Version || now - _from > Renewal * (_end - _from);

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

        // At best the plan ends so near that the policy cannot swing the error out again. If that is too hard, the keeper must hold it.
        double overshoot = model.Loop.Overshoot(_gain), decay = Math.Max(-model.Loop.GrowthRate(_gain), 0);
        double Unplanned(double[] error) => Math.Max(Math.Log(overshoot * Dense.Norm(error) / Allowed), 1) / decay;
        _unplanned = (Unplanned(_firstError), now + Unplanned(_error));
        _ball = Math.Clamp(_ball, 1 / overshoot, 1);
        _version = model.Version;
        _from = now;
        _end = Math.Max(_schedule.End, now + (FewestSteps * model.Period));
        _game.StateCost.QuadraticPart(model.Extent, _transfer.Q);
        _hasPlan = _transfer.Iterate(_dynamics, _rooms, _error, _end - now, _ball * Allowed);
        if (_hasPlan)
        {
            _schedule.Revise(now, _end, _transfer.Demand, _unplanned.FromFirst);
            double strain = _transfer.Demand / DeadlineSchedule.Gentle;
            _ball *= strain > 1 ? BallGrowth : strain < 0.5 ? 1 / BallGrowth : 1;
        }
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
