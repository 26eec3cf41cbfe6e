using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Safety;
using Phalanx.Signals;

namespace Phalanx.Stages.Safety;

/// <summary>
/// A follower as a point that its inputs move, worked out from the learned model and the estimate. The inputs set either its velocity or
/// its acceleration, as <see cref="Coasting"/> + Σ zₗ·<see cref="Pushes"/>[l], where zₗ runs from -1 to 1 over an input's range.
/// </summary>
internal sealed class Mobility(int states, int[] positions, InputRange[] ranges, double swing)
{
    /// <summary>Braking is planned with this share of the inputs. The rest is kept for attacks, wind and the model's errors.</summary>
    public const double PlannedShare = 0.6;

    /// <summary>A direction that no input drives directly is taken to have this share of the strongest one's acceleration.</summary>
    private const double LeaningShare = 0.3;

    /// <summary>
    /// A machine that leans does not avoid with an input that gives less than this share of its authority, such as a drone's yaw. That
    /// would be run to its limit for next to nothing.
    /// </summary>
    private const double WeakestPush = 0.3;

    /// <summary>A machine that must lean is asked for at most this many times its authority, so that it stays near upright.</summary>
    public const double SteepestLean = 1.5;

    /// <summary>The margins are this many standard deviations.</summary>
    public const double MarginDeviations = 3;

    /// <summary>The periods for which a sudden push may act before the estimate has it.</summary>
    private const double SurprisePeriods = 3;

    /// <summary>
    /// The most that a push, and all uncertainty, may add to a length, as shares of it. Both grow with the input limits, which may be
    /// far beyond any real push; and a margin as wide as the formation would scatter it.
    /// </summary>
    private const double WidestSurprise = 0.1, WidestUncertainty = 0.75;

    /// <summary>This share of the length is added in any case, for what happens between two samples.</summary>
    private const double LeastMargin = 0.02;

    /// <summary>While the model is uncertain, the actuator may be this many periods late for all that is known.</summary>
    private const double UnknownLatency = 5;

    /// <summary>The reaction time, in periods and in latencies: slow enough for a loop that is sampled, and late, not to ring.</summary>
    private const double ReactionPeriods = 5, ReactionLatencies = 3;
    private readonly double[] _g = new double[states * ranges.Length];
    private readonly double[] _drift = new double[states], _meanDrift = new double[states];
    private readonly double[] _rate = new double[states];
    private readonly double[] _jacobian = new double[states * states];

    /// <summary>The slope of the velocity in each state.</summary>
    private readonly Vec3[] _slopes = new Vec3[states];
    private double _brakingShare = 1;
    private double _period;

    /// <summary>A limit on the commands' rates adds to the reaction time what the slowest takes to cross its range.</summary>
    public Mobility(AgentSetup setup, int[] positions)
        : this(setup.States, positions, setup.Ranges,
            setup.InputRate?.Zip(setup.Ranges, (rate, range) => 2 * range.HalfWidth / rate).Max() ?? 0)
    {
    }

    public Leaning Leaning { get; } = new(states, positions, ranges);

    public int Dimensions => positions.Length;

    public double Time { get; private set; }

    public Vec3 Position { get; private set; }

    /// <summary>The machine as others are to see it.</summary>
    public NearbyBody Body => new(Position, Vec3.At(_rate, positions));

    /// <summary>The point that is steered: the position, unless the machine must lean. The next three belong to it.</summary>
    public Vec3 Point { get; private set; }

    public Vec3 Velocity { get; private set; }

    /// <summary>The velocity or the acceleration with every input in the middle of its range.</summary>
    public Vec3 Coasting { get; private set; }

    /// <summary>The same with every input at zero.</summary>
    public Vec3 Drift { get; private set; }

    public Vec3[] Pushes { get; } = new Vec3[ranges.Length];

    public bool IsVelocityDriven { get; private set; }

    /// <summary>Whether too few inputs set the velocity to give it every direction, as for a unicycle.</summary>
    public bool MustTurn => IsVelocityDriven && Pushes.Length - Pushes.AsSpan().Count(default(Vec3)) < Dimensions;

    /// <summary>τ, the time constant with which a gap is closed and the last of the speed is taken off.</summary>
    public double Reaction { get; private set; }

    /// <summary>
    /// The velocity or the acceleration that the inputs can give in any direction; 0 while none is known to move the machine.
    /// </summary>
    public double Authority { get; private set; }

    public bool CanMove => Authority > 0 && double.IsFinite(Coasting.Square + Velocity.Square + Authority);

    /// <summary>The same as <see cref="Reaction"/> once the latency is known, and longer until then.</summary>
    public double WaryReaction { get; private set; }

    /// <summary>The deceleration that is planned with.</summary>
    public double Braking { get; private set; }

    /// <summary>The standard deviations of a position, a velocity and <see cref="Coasting"/>, for this follower and one like it.</summary>
    public (double Position, double Velocity, double Coasting) Deviations { get; private set; }

    public void Update(Belief belief, Design design)
    {
        (OwnMotion own, FilteredState estimate, PlantModel model) = (belief.Measured, belief.Filtered, design.Model);
        Time = own.Time;
        Position = Vec3.At(estimate.State, positions);
        Reaction = (ReactionPeriods * own.Period) + (ReactionLatencies * model.Latency.Total) + swing;
        WaryReaction = Reaction + (design.Phase == Phase.Probing ? ReactionLatencies * UnknownLatency * own.Period : 0);
        _period = own.Period;
        PlantModel.ApplyGain(own.InputMatrix, model.InputGain, 1, _g);

        // The drift as it was last measured, attack and all, and carried to the present state by the model.
        model.Evaluate(own.Time, estimate.State, _drift);
        if (own.HasRate)
        {
            model.Evaluate(own.MidTime, estimate.MidState, _rate);
            Dense.AddScaled(_drift, 1, estimate.Drift);
            Dense.AddScaled(_drift, -1, _rate);
        }

        IsVelocityDriven = false;
        for (int l = 0; l < ranges.Length; l++)
        {
            IsVelocityDriven |= Vec3.At(_g.AsSpan(l), positions, ranges.Length).Square > 0;
        }

        if (IsVelocityDriven)
        {
            DoubtLatency(own, design);
        }

        _drift.CopyTo(_rate, 0);
        Dense.AddProduct(_rate, 1, _g, own.Input);
        Point = Position;
        Velocity = Vec3.At(_rate, positions);
        if (!IsVelocityDriven)
        {
            model.Jacobian(own.Time, estimate.State, design.Region.Extent, _jacobian);
            for (int j = 0; j < _slopes.Length; j++)
            {
                _slopes[j] = Vec3.At(_jacobian.AsSpan(j), positions, _slopes.Length);
            }

            Leaning.Update(design.Local, Reaction);
            Point += Leaning.Lead(0, _rate);
            Velocity += Leaning.Lead(1, _rate);
        }

        FindPushes(own.Period);
        FindDeviations(estimate.Gains!, model, own.Period);
    }

    /// <summary>How far a body that is like this follower goes on while it brakes from a velocity: v(τ + |v|/2a).</summary>
    public Vec3 StoppingWay(Vec3 velocity) => IsVelocityDriven ? default : (Reaction + (velocity.Length / (2 * Braking))) * velocity;

    /// <summary>The slope of the stopping way in the velocity, times a vector. The slope is symmetric.</summary>
    public Vec3 StoppingSlope(Vec3 velocity, Vec3 vector) =>
        ((Reaction + (velocity.Length / (2 * Braking))) * vector) + (velocity.Unit.Dot(vector) / (2 * Braking) * velocity);

    /// <summary>
    /// How wrong a gap of about some length may be. An error in the velocity moves q by ∂q/∂v times as much, and a steady error in q̇ is
    /// held at τ times its size. Two bodies may also be pushed, with all the reserve, before either notices.
    /// </summary>
    public double Margin(double speed, double length)
    {
        double lever = IsVelocityDriven ? 1 : Reaction + Leaning.Delay + (speed / Braking);
        double deviation = Deviations.Position + (lever * (Deviations.Velocity + (Reaction * Deviations.Coasting)));
        double surprise = 2 * (1 - PlannedShare) * Authority * SurprisePeriods * _period * lever;
        return double.MinNumber(MarginDeviations * deviation, WidestUncertainty * length)
            + double.MinNumber(Math.Max(surprise, double.IsFinite(length) ? LeastMargin * length : 0), WidestSurprise * length);
    }

    public Vec3 MotionOf(ReadOnlySpan<double> inputs) => Coasting + Vec3.Combination(Pushes, inputs);

    /// <summary>The velocity, or the acceleration, that a rate of the state amounts to.</summary>
    private Vec3 Effect(ReadOnlySpan<double> rate) =>
        IsVelocityDriven ? Vec3.At(rate, positions) : Vec3.Combination(_slopes, rate) + Leaning.Lead(2, rate);

    /// <summary>
    /// A latency that is not known exactly shows as a weak gain, and as a drift against each change of command. Where the inputs set the
    /// velocity, to answer those is to overshoot at once. So the drift is averaged over that time, and a weak gain is not believed:
    /// a machine that is slower than expected can still stop.
    /// </summary>
    private void DoubtLatency(OwnMotion own, Design design)
    {
        double time = WaryReaction - Reaction + (ReactionLatencies * design.Model.Latency.Total);
        if (Dense.IsFinite(_drift))
        {
            Dense.Blend(_meanDrift, _meanDrift, _drift, own.Period / (own.Period + time));
        }

        _meanDrift.CopyTo(_drift, 0);
        for (int at = 0; at < _g.Length; at++)
        {
            _g[at] /= Math.Min(design.Model.InputGain[at % ranges.Length], 1);
        }
    }

    private void FindPushes(double period)
    {
        Span<double> column = stackalloc double[_drift.Length], squares = stackalloc double[Vec3.Axes];
        Vec3 backward = -1 * Velocity.Unit;
        double backwardPush = 0;
        Coasting = Drift = Effect(_drift);
        for (int l = 0; l < ranges.Length; l++)
        {
            for (int j = 0; j < column.Length; j++)
            {
                column[j] = _g[(j * ranges.Length) + l];
            }

            Vec3 effect = Effect(column);
            Coasting += ranges[l].Middle * effect;
            Pushes[l] = ranges[l].HalfWidth * effect;
            backwardPush += Math.Abs(Pushes[l].Dot(backward));
            Vec3 direct = IsVelocityDriven ? Pushes[l] : ranges[l].HalfWidth * Vec3.Combination(_slopes, column);
            for (int axis = 0; axis < Vec3.Axes; axis++)
            {
                squares[axis] += direct[axis] * direct[axis];
            }
        }

        squares[..Dimensions].Sort();
        double strongest = Math.Sqrt(squares[Dimensions - 1]);
        Authority = IsVelocityDriven ? strongest
            : Leaning.IsEverywhere ? Leaning.Strength / SteepestLean
            : Math.Max(Math.Sqrt(squares[0]), LeaningShare * strongest);

        for (int l = 0; l < ranges.Length && Leaning.Exists; l++)
        {
            Pushes[l] = Pushes[l].Length < WeakestPush * Authority ? default : Pushes[l];
        }

        // Where a drift or an attack takes more than the reserve, less is left. A tenth is the least that is worth planning with.
        // The share is followed slowly, since every claim hangs on it and the drift is noisy.
        double left = Velocity.Square > 0 ? 0.9 * (backwardPush + Coasting.Dot(backward)) : Authority;
        double share = double.IsFinite(left / Authority) ? Math.Clamp(left / Authority, 0.1, 1) : 1;
        _brakingShare += period / (2 * Reaction) * (share - _brakingShare);
        Braking = Math.Min(_brakingShare, PlannedShare) * Authority;
    }

    /// <summary>
    /// Its own state is as uncertain as the estimator says. Another body is taken to be sensed with the noise of its own sensors.
    /// </summary>
    private void FindDeviations(KalmanGains gains, PlantModel model, double period)
    {
        int n = _drift.Length;
        Span<double> variances = stackalloc double[n];
        for (int k = 0; k < gains.Measured.Length; k++)
        {
            variances[gains.Measured[k]] = gains.MeasurementNoise[k];
        }

        double position = 0, velocity = 0, coasting = 0;
        for (int j = 0; j < n; j++)
        {
            double variance = variances[j] + gains.Covariance[j * (gains.Size + 1)], stale = 0;
            bool isPosition = positions.Contains(j);
            for (int k = 0; k < n; k++)
            {
                // The measured drift is a step old, and only the model's slopes bring it up to date.
                stale += Math.Sqrt(model.SlopeVariance(j, k)) * Math.Abs(_rate[k]) * period;
            }

            position = isPosition ? Math.Max(position, variance) : position;
            velocity = Math.Max(velocity, _slopes[j].Square * variance);
            coasting += stale * stale * (IsVelocityDriven && isPosition ? 1 : _slopes[j].Square);
        }

        for (int l = 0; l < ranges.Length; l++)
        {
            coasting += Pushes[l].Square / Math.Pow(ranges[l].HalfWidth, 2) * gains.Covariance[(n + l) * (gains.Size + 1)];
        }

        Deviations = (Math.Sqrt(position), Math.Sqrt(velocity), double.MinNumber(Math.Sqrt(coasting), Authority));
    }
}
