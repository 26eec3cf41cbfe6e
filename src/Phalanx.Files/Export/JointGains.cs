using Phalanx.Numerics;

namespace Phalanx.Files.Export;

/// <summary>
/// The filter takes its sensors in one after the other, which is linear in their innovations. These are the same gains for all sensors at
/// once, found by putting one unit innovation after another through it. Each has a column for each sensor.
/// </summary>
internal sealed class JointGains
{
    public JointGains(KalmanGains gains, int states)
    {
        int sensors = gains.Measured.Length;
        Filter = new double[gains.Size * sensors];
        Smoother = new double[states * sensors];
        for (int sensor = 0; sensor < sensors; sensor++)
        {
            double[] moved = new double[gains.Size], scaled = new double[sensors], adjoint = new double[gains.Size];
            for (int k = 0; k < sensors; k++)
            {
                double innovation = (k == sensor ? 1 : 0) - moved[gains.Measured[k]];
                scaled[k] = innovation / gains.InnovationVariance[k];
                Dense.AddScaled(moved, innovation, gains.Gain(k));
            }

            for (int k = sensors - 1; k >= 0; k--)
            {
                adjoint[gains.Measured[k]] += scaled[k] - Dense.Dot(gains.Gain(k), adjoint);
            }

            double[] earlier = new double[gains.Size];
            Dense.TransposedProduct(earlier, gains.Transition, adjoint);
            for (int j = 0; j < gains.Size; j++)
            {
                Filter[(j * sensors) + sensor] = moved[j];
            }

            for (int j = 0; j < states; j++)
            {
                Smoother[(j * sensors) + sensor] = Dense.Dot(earlier, gains.Covariance.AsSpan(j * gains.Size));
            }
        }
    }

    /// <summary>How far the innovations move the estimate.</summary>
    public double[] Filter { get; }

    /// <summary>How far they move the state before it, by PFᵀr.</summary>
    public double[] Smoother { get; }
}
