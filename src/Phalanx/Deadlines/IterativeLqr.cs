using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Deadlines;

/// <summary>
/// Brings an error into a ball in a given time, for the least saturation utility ∫𝒰(u) dt. The answer is u = -ū tanh z, with z linear
/// in the costate: gentle when there is time, and bang-bang when there is only just enough. Each iteration linearises about the last
/// path, replaces tanh by its secant, and solves that regulator by a Riccati sweep, which serves an unstable plant as well as any.
/// </summary>
internal sealed class IterativeLqr
{
    /// <summary>The intervals of a plan: a switch of a bang-bang input is then placed to 2.5% of its time.</summary>
    public const int Knots = 40;

    /// <summary>
    /// Effort grows dearer over this last share of the time, so that the input fades out and a late actuator does little harm.
    /// </summary>
    private const double Taper = 0.25;

    /// <summary>A miss by the ball's radius costs at most this many times the full effort, since some states may be out of reach.</summary>
    private const double HighestMissPrice = 1e3;

    /// <summary>The path that is linearised about moves this share of the way to each new plan.</summary>
    private const double Relaxation = 0.5;

    /// <summary>A plan is converged once it lies within this share of the path, and ends within so many radii.</summary>
    private const double PathTolerance = 0.1, MissTolerance = 1.5;

    /// <summary>
    /// A trust region: one linearisation may change the plan's time by these factors, and lower the price of a miss by the last.
    /// </summary>
    private const double MostShortening = 0.8, MostLengthening = 1.3, MostCheapening = 0.01;
    private readonly int _n;
    private readonly int _m;
    private readonly int _size;
    private readonly double[] _r;
    private readonly double _caution;
    private readonly LinearizedPath _path;
    private readonly Cholesky _cholesky;
    private readonly double[] _states;
    private readonly double[] _inputs;
    private readonly double[] _secants;
    private readonly double[] _prices;
    private readonly double[] _gains;
    private readonly double[] _value;
    private readonly double[] _closed;
    private readonly double[] _product;
    private readonly double[] _pushed;
    private readonly double[] _normal;
    private double _missPrice;

    /// <summary>
    /// The error, weighed by <see cref="Q"/>, costs <paramref name="caution"/> times the effort on the plan of least effort.
    /// </summary>
    public IterativeLqr(int states, double[] r, double caution = 0)
    {
        _n = states;
        _m = r.Length;
        _size = states + 1;
        _r = r;
        _caution = caution;
        _path = new(_n, _m, Knots);
        _cholesky = new(_m);
        _states = new double[(Knots + 1) * _size];
        _inputs = new double[Knots * _m];
        _secants = new double[Knots * _m];
        _prices = new double[Knots * _m];
        _gains = new double[Knots * _m * _size];
        _value = new double[_size * _size];
        _closed = new double[_size * _size];
        _product = new double[_size * _size];
        _pushed = new double[_size * _m];
        _normal = new double[_m * _m];
        Q = new double[_n * _n];
        Restart();
    }

    public double[] Q { get; }

    /// <summary>
    /// The share of the limits that the input uses, weighed by the costate. Without caution, no input that uses less ends where this one
    /// does, on the last linearisation.
    /// </summary>
    public double Demand { get; private set; }

    /// <summary>The same, to end anywhere in the ball.</summary>
    public double DemandOfBall { get; private set; }

    /// <summary>The largest norm of the error on the way.</summary>
    public double Peak { get; private set; }

    /// <summary>Whether the input keeps its limits and ends about at the ball, or as near as it can.</summary>
    public bool IsConverged { get; private set; }

    /// <summary>
    /// Effort falls with a power of the time, the second for a mass and the fourth for a quadrotor. This root settles for both.
    /// </summary>
    public static double TimeFor(double time, double demand, double wanted) =>
        time * Math.Clamp(Math.Pow(demand / wanted, 0.25), MostShortening, MostLengthening);

    public void Restart()
    {
        _path.Clear();
        Array.Fill(_secants, 1);
        _missPrice = 1;
    }

    public ReadOnlySpan<double> State(int knot) => _states.AsSpan(knot * _size, _n);

    public ReadOnlySpan<double> Input(int knot) => _inputs.AsSpan(knot * _m, _m);

    /// <summary>One iteration, for inputs whose ranges hold 0. False, after a restart, if the numbers are not finite.</summary>
    public bool Iterate(IErrorDynamics dynamics, ReadOnlySpan<InputRange> ranges, ReadOnlySpan<double> start, double time, double radius)
    {
        double fullEffort = 0;
        for (int at = 0; at < _prices.Length; at++)
        {
            (int knot, int l) = Math.DivRem(at, _m);
            _prices[at] = _r[l] / (_secants[at] * Math.Min((Knots - knot - 0.5) / (Taper * Knots), 1));
            fullEffort += _prices[at] * ranges[l].HalfWidth * ranges[l].HalfWidth;
        }

        double terminal = _missPrice * fullEffort / (radius * radius);
        bool isFound = _path.Linearize(dynamics, time) && Sweep(terminal, stateWeight: 0) && Follow(start);
        if (!isFound || (_caution > 0 && !(Sweep(terminal, _caution * EffortPerError(ranges)) && Follow(start))))
        {
            Restart();
            return false;
        }

        // Weak duality, with the terminal costate as the direction in which the ball is out of reach.
        (double spent, double atLimits, double peak) = Saturate(ranges);
        double miss = Dense.Norm(State(Knots));
        Demand = spent / atLimits;
        DemandOfBall = Demand + (terminal * miss * (miss - radius) / atLimits);
        bool isSteady = MovePath(ranges, dynamics.Extent);
        IsConverged = isSteady && peak <= 1 && (miss < MissTolerance * radius || _missPrice == HighestMissPrice);
        _missPrice = Math.Clamp(_missPrice * Math.Max(miss / radius, MostCheapening), 1e-9, HighestMissPrice);
        return true;
    }

    private static double Limited(double input, InputRange range) => Math.Min(Math.Max(input, range.Low), range.High);

    /// <summary>K = (price + ΓᵀPΓ)⁻¹ΓᵀPΦ and P ← (Φ - ΓK)ᵀP(Φ - ΓK) + Kᵀ·price·K + Q, a form that keeps P positive.</summary>
    private bool Sweep(double terminal, double stateWeight)
    {
        Array.Clear(_value);
        Dense.AddToDiagonal(_value, _size, terminal);
        _value[^1] = 0;
        for (int knot = Knots - 1; knot >= 0; knot--)
        {
            Span<double> gain = _gains.AsSpan(knot * _m * _size, _m * _size);
            Dense.Multiply(_pushed, _value, _path.Push(knot), _size, _m);
            TransposedMultiply(_normal, _path.Push(knot), _pushed);
            for (int l = 0; l < _m; l++)
            {
                _normal[(l * _m) + l] += _prices[(knot * _m) + l];
            }

            if (!_cholesky.Factor(_normal, _m, jitter: 1e-13))
            {
                return false;
            }

            for (int i = 0; i < _size; i++)
            {
                _cholesky.Solve(_pushed.AsSpan(i * _m, _m));
            }

            TransposedMultiply(gain, _pushed, _path.Transition(knot));
            Dense.Multiply(_product, _path.Push(knot), gain, _size, _size);
            _path.Transition(knot).CopyTo(_closed);
            Dense.AddScaled(_closed, -1, _product);
            Dense.Multiply(_product, _value, _closed, _size, _size);
            TransposedMultiply(_value, _closed, _product);
            for (int at = 0; at < gain.Length; at++)
            {
                (int l, int i) = Math.DivRem(at, _size);
                Dense.AddScaled(_value.AsSpan(i * _size, _size), _prices[(knot * _m) + l] * gain[at], gain[(l * _size)..]);
            }

            for (int i = 0; i < _n; i++)
            {
                Dense.AddScaled(_value.AsSpan(i * _size, _n), stateWeight, Q.AsSpan(i * _n));
            }

            Dense.Symmetrize(_value, _size);
        }

        return true;
    }

    private bool Follow(ReadOnlySpan<double> start)
    {
        start.CopyTo(_states);
        _states[_n] = 1;
        Array.Clear(_inputs);
        Peak = 0;
        for (int knot = 0; knot < Knots; knot++)
        {
            Span<double> now = _states.AsSpan(knot * _size, _size), next = _states.AsSpan((knot + 1) * _size, _size);
            Dense.AddProduct(_inputs.AsSpan(knot * _m, _m), -1, _gains.AsSpan(knot * _m * _size), now);
            Dense.Multiply(next, _path.Transition(knot), now, _size, 1);
            Dense.AddProduct(next, 1, _path.Push(knot), Input(knot));
            Peak = Math.Max(Peak, Dense.Norm(next[.._n]));
        }

        return Dense.IsFinite(_states);
    }

    /// <summary>
    /// Takes the secants through the new z. Returns the priced effort, what it would be at the limits, and the largest use.
    /// </summary>
    private (double Spent, double AtLimits, double Peak) Saturate(ReadOnlySpan<InputRange> ranges)
    {
        double spent = 0, atLimits = 1e-300, peak = 0;
        for (int at = 0; at < _inputs.Length; at++)
        {
            double room = ranges[at % _m].Room(0, -_inputs[at]);
            double use = Math.Abs(_inputs[at]) / room, z = Math.Min(use / _secants[at], 1e6);
            spent += _prices[at] * room * room * use * use;
            atLimits += _prices[at] * room * room * use;
            peak = Math.Max(peak, use);
            _secants[at] = z > 1e-6 ? Math.Tanh(z) / z : 1;
        }

        return (spent, atLimits, peak);
    }

    private double EffortPerError(ReadOnlySpan<InputRange> ranges)
    {
        double effort = 0, error = 0;
        for (int knot = 0; knot < Knots; knot++)
        {
            error += Dense.QuadraticForm(Q, State(knot));
            for (int l = 0; l < _m; l++)
            {
                effort += _r[l] * Math.Pow(Limited(Input(knot)[l], ranges[l]), 2);
            }
        }

        return error > 0 ? effort / error : 0;
    }

    /// <summary>Moves less after a plan that is beyond the limits. Returns whether the plan was near the path already.</summary>
    private bool MovePath(ReadOnlySpan<InputRange> ranges, ReadOnlySpan<double> extent)
    {
        Span<double> planned = stackalloc double[_n + _m], change = stackalloc double[_n];
        double largest = 0, size = 0;
        for (int knot = 0; knot < Knots; knot++)
        {
            Span<double> point = _path.Point(knot);
            Dense.Blend(planned[.._n], State(knot), State(knot + 1), 0.5);
            for (int l = 0; l < _m; l++)
            {
                planned[_n + l] = Limited(Input(knot)[l], ranges[l]);
            }

            planned[.._n].CopyTo(change);
            Dense.AddScaled(change, -1, point);
            largest = Math.Max(largest, Dense.ScaledNorm(change, extent));
            size = Math.Max(size, Dense.ScaledNorm(planned[.._n], extent));
            Dense.Blend(point, point, planned, Relaxation / Math.Max(Demand * Demand, 1));
        }

        return largest <= PathTolerance * size;
    }

    /// <summary>C = AᵀB, where both have a row for each entry of z.</summary>
    private void TransposedMultiply(Span<double> c, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int rows = a.Length / _size, columns = b.Length / _size;
        c.Clear();
        for (int k = 0; k < _size; k++)
        {
            for (int i = 0; i < rows; i++)
            {
                Dense.AddScaled(c.Slice(i * columns, columns), a[(k * rows) + i], b[(k * columns)..]);
            }
        }
    }
}
