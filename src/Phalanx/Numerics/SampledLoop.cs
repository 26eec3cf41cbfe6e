namespace Phalanx.Numerics;

/// <summary>The linear loop ẋ = Ax + Bu with u = -Kx held through each period.</summary>
internal sealed class SampledLoop(int states, int inputs, double period)
{
    private readonly double[] _transition = new double[states * states];
    private readonly double[] _heldInput = new double[states * inputs];

    /// <summary>Φ of x⁺ = Φx + Γu.</summary>
    public ReadOnlySpan<double> Transition => _transition;

    /// <summary>Γ of x⁺ = Φx + Γu.</summary>
    public ReadOnlySpan<double> HeldInput => _heldInput;

    /// <summary>
    /// Writes exp(At), and its integral unless that is empty, by a Taylor series on a short interval that is then doubled.
    /// </summary>
    public static void Exponentiate(ReadOnlySpan<double> a, double time, Span<double> flow, Span<double> integral, int size)
    {
        Span<double> power = stackalloc double[a.Length], work = stackalloc double[a.Length];
        int doublings = (int)Math.Clamp(Math.Ceiling(Math.Log2(4 * Dense.Norm(a) * time)), 0, 60);
        double interval = Math.ScaleB(time, -doublings);
        Dense.SetIdentity(power, size);
        Dense.SetIdentity(flow, size);
        Dense.SetScaled(integral, interval, power);
        for (int order = 1; order <= 12; order++)
        {
            Dense.Multiply(work, power, a, size, size);
            Dense.SetScaled(power, interval / order, work);
            Dense.AddScaled(flow, 1, power);
            Dense.AddScaled(integral, interval / (order + 1), power);
        }

        for (int k = 0; k < doublings; k++)
        {
            if (!integral.IsEmpty)
            {
                Dense.Multiply(work, flow, integral, size, size);
                Dense.AddScaled(integral, 1, work);
            }

            Dense.Multiply(work, flow, flow, size, size);
            work.CopyTo(flow);
        }
    }

    public void SetPlant(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Span<double> integral = stackalloc double[a.Length];
        Exponentiate(a, period, _transition, integral, states);
        Dense.Multiply(_heldInput, integral, b, states, inputs);
    }

    /// <summary>About how many times an error can grow under a gain before it decays: the longest column of M, M², M⁴ and so on.</summary>
    public double Overshoot(ReadOnlySpan<double> gain)
    {
        Span<double> power = stackalloc double[_transition.Length], work = stackalloc double[_transition.Length];
        Close(gain, 1, power);
        double most = 1;
        for (int squaring = 0; squaring < 10; squaring++)
        {
            for (int j = 0; j < states; j++)
            {
                double square = 0;
                for (int at = j; at < power.Length; at += states)
                {
                    square += power[at] * power[at];
                }

                most = double.MaxNumber(most, square);
            }

            Dense.Multiply(work, power, power, states, states);
            work.CopyTo(power);
        }

        return Math.Min(Math.Sqrt(most), 1e3);
    }

    /// <summary>About the largest norm that one error reaches under a gain: that after 0, 1, 2, 3, 4, 6, 8, 12 steps and so on.</summary>
    public double Peak(ReadOnlySpan<double> gain, ReadOnlySpan<double> error)
    {
        Span<double> power = stackalloc double[_transition.Length], work = stackalloc double[_transition.Length];
        Span<double> now = stackalloc double[states], next = stackalloc double[states];
        Close(gain, 1, power);
        double most = Dense.Norm(error);
        for (int squaring = 0; squaring < 10; squaring++)
        {
            error.CopyTo(now);
            for (int times = 0; times < 3; times++)
            {
                Dense.Multiply(next, power, now, states, 1);
                next.CopyTo(now);
                most = double.MaxNumber(most, Dense.Norm(now));
            }

            Dense.Multiply(work, power, power, states, states);
            work.CopyTo(power);
        }

        return most;
    }

    /// <summary>
    /// The growth rate log ρ / h under the gain multiplier·K: negative when the loop is stable. The spectral radius ρ comes
    /// from ‖M^k‖^(1/k) by repeated squaring, which errs only upward.
    /// </summary>
    public double GrowthRate(ReadOnlySpan<double> gain, double multiplier = 1)
    {
        Span<double> power = stackalloc double[_transition.Length], work = stackalloc double[_transition.Length];
        Close(gain, multiplier, power);
        double logRadius = 0, share = 1;
        for (int squaring = 0; squaring < 28; squaring++, share /= 2)
        {
            double norm = Dense.Norm(power);
            if (!(norm > 0) || !double.IsFinite(norm))
            {
                return norm == 0 ? -1 / period : double.PositiveInfinity;
            }

            logRadius += share * Math.Log(norm);
            Dense.SetScaled(work, 1 / norm, power);
            Dense.Multiply(power, work, work, states, states);
        }

        return logRadius / period;
    }

    /// <summary>M = Φ - multiplier·ΓK.</summary>
    private void Close(ReadOnlySpan<double> gain, double multiplier, Span<double> closed)
    {
        Dense.Multiply(closed, _heldInput, gain, states, states);
        Dense.SetScaled(closed, -multiplier, closed);
        Dense.AddScaled(closed, 1, _transition);
    }
}
