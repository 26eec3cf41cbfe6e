using Phalanx.Numerics;

namespace Phalanx.Deadlines;

/// <summary>The rate of an error under an input, at a time from the start of a transfer.</summary>
internal interface IErrorDynamics
{
    /// <summary>The usual size of each state's error.</summary>
    ReadOnlySpan<double> Extent { get; }

    void Rate(double time, ReadOnlySpan<double> error, ReadOnlySpan<double> input, Span<double> rate);
}

/// <summary>
/// A path of equal intervals, and the dynamics about it by the implicit midpoint rule: z⁺ = Φz + Γu, where z is the error with a 1
/// appended. It begins at the origin, so a first plan is that of the linearisation at the slot.
/// </summary>
internal sealed class LinearizedPath(int states, int inputs, int knots)
{
    /// <summary>The step of a finite difference, as a share of the extent.</summary>
    private const double Nudge = 1e-5;
    private readonly int _size = states + 1;
    private readonly Lu _lu = new(states);
    private readonly double[] _points = new double[knots * (states + inputs)];
    private readonly double[] _transitions = new double[knots * (states + 1) * (states + 1)];
    private readonly double[] _pushes = new double[knots * (states + 1) * inputs];

    /// <summary>The slopes in each state and each input, and then the constant, a column to a row.</summary>
    private readonly double[] _columns = new double[(states + inputs + 1) * states];
    private readonly double[] _system = new double[states * states];

    /// <summary>The error in the middle of an interval, and then the input through it.</summary>
    public Span<double> Point(int knot) => _points.AsSpan(knot * (states + inputs), states + inputs);

    public Span<double> Transition(int knot) => _transitions.AsSpan(knot * _size * _size, _size * _size);

    public Span<double> Push(int knot) => _pushes.AsSpan(knot * _size * inputs, _size * inputs);

    public void Clear() => Array.Clear(_points);

    /// <summary>False if some interval is too long for the rule.</summary>
    public bool Linearize(IErrorDynamics dynamics, double time)
    {
        double interval = time / knots;
        for (int knot = 0; knot < knots; knot++)
        {
            Differentiate(dynamics, (knot + 0.5) * interval, Point(knot));
            for (int at = 0; at < _system.Length; at++)
            {
                (int i, int j) = Math.DivRem(at, states);
                _system[at] = (i == j ? 1 : 0) - (interval / 2 * _columns[(j * states) + i]);
            }

            if (!_lu.Factor(_system))
            {
                return false;
            }

            // Φ = I + (I - hA/2)⁻¹hA, and likewise for the input and the constant.
            Span<double> transition = Transition(knot), push = Push(knot);
            Dense.SetIdentity(transition, _size);
            for (int j = 0; j <= states + inputs; j++)
            {
                Span<double> column = _columns.AsSpan(j * states, states);
                _lu.Solve(column);
                for (int i = 0; i < states; i++)
                {
                    if (j >= states && j < states + inputs)
                    {
                        push[(i * inputs) + j - states] = interval * column[i];
                    }
                    else
                    {
                        transition[(i * _size) + Math.Min(j, states)] += interval * column[i];
                    }
                }
            }
        }

        return true;
    }

    private void Differentiate(IErrorDynamics dynamics, double time, Span<double> point)
    {
        Span<double> rate = stackalloc double[states], constant = _columns.AsSpan((states + inputs) * states);
        dynamics.Rate(time, point[..states], point[states..], rate);
        rate.CopyTo(constant);
        for (int j = 0; j < point.Length; j++)
        {
            // The dynamics are affine in the input, so any nudge serves there.
            double value = point[j], nudge = j < states ? Nudge * dynamics.Extent[j] : 1;
            Span<double> column = _columns.AsSpan(j * states, states);
            point[j] += nudge;
            dynamics.Rate(time, point[..states], point[states..], column);
            point[j] = value;
            Dense.AddScaled(column, -1, rate);
            Dense.SetScaled(column, 1 / nudge, column);
            Dense.AddScaled(constant, -value, column);
        }
    }
}
