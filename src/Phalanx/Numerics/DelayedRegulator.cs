namespace Phalanx.Numerics;

/// <summary>
/// Plain gains u = -Kx for a plant that acts late. They need no predictor: each is the Riccati gain for a dearer input, or that gain
/// applied to the state which its own loop would reach during the latency.
/// </summary>
/// <param name="a">A.</param>
/// <param name="b">B.</param>
/// <param name="q">Q, which must make (A, Q) detectable.</param>
/// <param name="r">The diagonal of R.</param>
internal sealed class DelayedRegulator(double[] a, double[] b, double[] q, double[] r)
{
    /// <summary>R is doubled this often at most, which lowers a gain by up to 2⁴⁰.</summary>
    private const int MostDoublings = 80;
    private readonly int _states = b.Length / r.Length;

    /// <summary>The Riccati gains for R, 2R, 4R and so on. They tend to the least gain that stabilises the plant.</summary>
    public IEnumerable<double[]> SofterGains()
    {
        RiccatiSolver solver = new(_states);
        double[] s = new double[a.Length], p = new double[a.Length], inverseR = new double[r.Length * r.Length];
        for (int doublings = 0; doublings <= MostDoublings; doublings++)
        {
            double[] weighted = new double[b.Length], gain = new double[b.Length];
            for (int l = 0; l < r.Length; l++)
            {
                inverseR[(l * r.Length) + l] = Math.ScaleB(1 / r[l], -doublings);
                for (int i = 0; i < _states; i++)
                {
                    weighted[(l * _states) + i] = inverseR[(l * r.Length) + l] * b[(i * r.Length) + l];
                }
            }

            Array.Clear(s);
            Dense.AddCongruence(s, 1, b, inverseR, _states);
            if (solver.TrySolve(a, s, q, p))
            {
                Dense.Multiply(gain, weighted, p, r.Length, _states);
                yield return gain;
            }
        }
    }

    /// <summary>K·exp((A - BK)·time): the gain on the state that the undelayed loop reaches after a time.</summary>
    public double[] Anticipating(double[] gain, double time)
    {
        double[] feedback = new double[a.Length], closed = [.. a], ahead = new double[gain.Length];
        Dense.Multiply(feedback, b, gain, _states, _states);
        Dense.AddScaled(closed, -1, feedback);
        SampledLoop flow = new(_states, r.Length, time);
        flow.SetPlant(closed, b);
        Dense.Multiply(ahead, gain, flow.Transition, r.Length, _states);
        return ahead;
    }
}
