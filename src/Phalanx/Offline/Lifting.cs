namespace Phalanx.Offline;

/// <summary>Writes the features beyond the states.</summary>
internal delegate void LiftFunction(ReadOnlySpan<double> state, Span<double> lifts);

/// <summary>The features η(x): the states, then the user's functions of them.</summary>
internal sealed class Lifting(int states, int lifts = 0, LiftFunction? lift = null)
{
    public int States => states;

    public int Features => states + lifts;

    public void Evaluate(ReadOnlySpan<double> state, Span<double> features)
    {
        state.CopyTo(features);
        lift?.Invoke(state, features.Slice(states, lifts));
    }

    public double[] At(ReadOnlySpan<double> state)
    {
        double[] features = new double[Features];
        Evaluate(state, features);
        return features;
    }

    /// <summary>
    /// ∂η/∂x, one row per feature, by central differences over the given half-widths. A feature that steps at the state, as
    /// sign(v) does at rest, is given no slope: it acts as a bounded disturbance, not as an infinite gain.
    /// </summary>
    public double[] Slopes(double[] state, double[] reach) =>
    [
        .. Differences(state, reach).Zip(
            Differences(state, [.. reach.Select(width => 4 * width)]), (near, far) => Math.Abs(near) > 1.5 * Math.Abs(far) ? 0 : near),
    ];

    private double[] Differences(double[] state, double[] reach)
    {
        double[] slopes = new double[Features * states];
        for (int j = 0; j < states; j++)
        {
            double[] ahead = [.. state], behind = [.. state];
            ahead[j] += reach[j];
            behind[j] -= reach[j];
            double[] above = At(ahead), below = At(behind);
            for (int k = 0; k < Features; k++)
            {
                slopes[(k * states) + j] = (above[k] - below[k]) / (ahead[j] - behind[j]);
            }
        }

        return slopes;
    }
}
