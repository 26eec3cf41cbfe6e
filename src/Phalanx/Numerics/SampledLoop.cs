namespace Phalanx.Numerics;

/// <summary>The linear loop ẋ = Ax + Bu with u = -Kx held through each period.</summary>
internal sealed class SampledLoop(int states, int inputs, double period)
{
    private readonly double[] _transition = new double[states * states];
    private readonly double[] _heldInput = new double[states * inputs];
    private readonly double[] _integral = new double[states * states];
    private readonly double[] _power = new double[states * states];
    private readonly double[] _work = new double[states * states];

    /// <summary>Φ of x⁺ = Φx + Γu.</summary>
    public ReadOnlySpan<double> Transition => _transition;

    /// <summary>Γ of x⁺ = Φx + Γu.</summary>
    public ReadOnlySpan<double> HeldInput => _heldInput;

    /// <summary>Computes Φ = exp(Ah) and ∫exp(At)dt B, by a Taylor series on a short interval that is then doubled.</summary>
    public void SetPlant(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int doublings = (int)Math.Clamp(Math.Ceiling(Math.Log2(4 * Dense.Norm(a) * period)), 0, 60);
        double interval = Math.ScaleB(period, -doublings);
        Dense.SetIdentity(_power, states);
        Dense.SetIdentity(_transition, states);
        Dense.SetScaled(_integral, interval, _power);
        for (int order = 1; order <= 12; order++)
        {
            Dense.Multiply(_work, _power, a, states, states);
            Dense.SetScaled(_power, interval / order, _work);
            Dense.AddScaled(_transition, 1, _power);
            Dense.AddScaled(_integral, interval / (order + 1), _power);
        }

        for (int k = 0; k < doublings; k++)
        {
            Dense.Multiply(_work, _transition, _integral, states, states);
            Dense.AddScaled(_integral, 1, _work);
            Dense.Multiply(_work, _transition, _transition, states, states);
            _work.CopyTo(_transition, 0);
        }

        Dense.Multiply(_heldInput, _integral, b, states, inputs);
    }

    /// <summary>About how many times an error can grow under a gain before it decays: the longest column of M, M², M⁴ and so on.</summary>
    public double Overshoot(ReadOnlySpan<double> gain)
    {
        Close(gain, 1);
        double most = 1;
        for (int squaring = 0; squaring < 10; squaring++)
        {
            for (int j = 0; j < states; j++)
            {
                double square = 0;
                for (int at = j; at < _power.Length; at += states)
                {
                    square += _power[at] * _power[at];
                }

                most = double.MaxNumber(most, square);
            }

            Dense.Multiply(_work, _power, _power, states, states);
            _work.CopyTo(_power, 0);
        }

        return Math.Min(Math.Sqrt(most), 1e3);
    }

    /// <summary>
    /// The growth rate log ρ / h under the gain multiplier·K: negative when the loop is stable. The spectral radius ρ comes
    /// from ‖M^k‖^(1/k) by repeated squaring, which errs only upward.
    /// </summary>
    public double GrowthRate(ReadOnlySpan<double> gain, double multiplier = 1)
    {
        Close(gain, multiplier);
        double logRadius = 0, share = 1;
        for (int squaring = 0; squaring < 28; squaring++, share /= 2)
        {
            double norm = Dense.Norm(_power);
            if (!(norm > 0) || !double.IsFinite(norm))
            {
                return norm == 0 ? -1 / period : double.PositiveInfinity;
            }

            logRadius += share * Math.Log(norm);
            Dense.SetScaled(_work, 1 / norm, _power);
            Dense.Multiply(_power, _work, _work, states, states);
        }

        return logRadius / period;
    }

    /// <summary>M = Φ - multiplier·ΓK.</summary>
    private void Close(ReadOnlySpan<double> gain, double multiplier)
    {
        Dense.Multiply(_work, _heldInput, gain, states, states);
        _transition.CopyTo(_power, 0);
        Dense.AddScaled(_power, -multiplier, _work);
    }
}
