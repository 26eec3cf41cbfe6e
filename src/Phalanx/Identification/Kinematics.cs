using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Most states that no input moves are the integral of another: ẋᵢ = xⱼ, with no constant and no factor to fit. That shows in a few
/// noisy steps, long before a regression would find the slope, so it is tested first and becomes the row's prior mean. A machine with as
/// many driven states as others is even presumed to be of second order, until the data say otherwise.
/// </summary>
internal static class Kinematics
{
    /// <summary>xᵢ - ∫xⱼ dt must vary this many times less than xᵢ does.</summary>
    private const double Explains = 4;

    /// <summary>What is left must be no more than so many times white noise, or than this share of the variance of xᵢ.</summary>
    private const double WhiteEnough = 2.5, Remainder = 1e-3, PresumedRemainder = 0.1;

    /// <summary>The k-th driven state for the k-th of the others, if there are as many of each; else -1.</summary>
    public static int PresumedRateOf(int row, ReadOnlySpan<double> g, int states)
    {
        Span<int> driven = stackalloc int[states];
        int inputs = g.Length / states, count = 0, place = -1;
        for (int j = 0; j < states; j++)
        {
            if (Dense.MaxAbs(g.Slice(j * inputs, inputs)) > 0)
            {
                driven[count++] = j;
            }
            else if (j == row)
            {
                place = j - count;
            }
        }

        return place >= 0 && 2 * count == states ? driven[place] : -1;
    }

    /// <summary>
    /// The state that is presumed to integrate a row, if some input moves that row about as much as any; else -1. A speed that the inputs
    /// barely touch, as a drone's sideways, is driven by other states.
    /// </summary>
    public static int PositionOf(int row, ReadOnlySpan<double> g, ReadOnlySpan<double> sizes)
    {
        int states = sizes.Length, inputs = g.Length / states, position = -1;
        bool isDirect = false;
        for (int l = 0; l < inputs; l++)
        {
            double most = 0;
            for (int j = 0; j < states; j++)
            {
                most = Math.Max(most, Math.Abs(g[(j * inputs) + l]) / sizes[j]);
            }

            isDirect |= Math.Abs(g[(row * inputs) + l]) / sizes[row] > most / 2;
        }

        for (int j = 0; j < states && isDirect; j++)
        {
            position = PresumedRateOf(j, g, states) == row ? j : position;
        }

        return position;
    }

    /// <summary>The state whose integral a row is; -1 if there is none.</summary>
    public static int RateOf(int row, WindowStore windows, int count, double period, double leastNoise)
    {
        int states = windows.Features.States, best = -1;
        int presumed = PresumedRateOf(row, windows.Means(0)[windows.FirstEntry..windows.FirstRate], states);
        double moved = Scatter(row, -1, windows, count, period).Variance, least = double.PositiveInfinity;
        for (int j = 0; j < states; j++)
        {
            (double variance, double noise) = Scatter(row, j, windows, count, period);
            double score = j == presumed ? variance / Explains : variance;
            double bearable = (WhiteEnough * Math.Max(noise, leastNoise)) + ((j == presumed ? PresumedRemainder : Remainder) * moved);
            if (j != row && (j == presumed || Explains * variance < moved) && variance < bearable && score < least)
            {
                best = j;
                least = score;
            }
        }

        return best;
    }

    /// <summary>The variance of xᵢ - ∫xⱼ dt, and that of the white noise whose differences would be as large as its own.</summary>
    private static (double Variance, double Noise) Scatter(int row, int j, WindowStore windows, int count, double period)
    {
        double value = 0, sum = 0, squares = 0, differences = 0;
        for (int k = 0; k < count; k++)
        {
            ReadOnlySpan<double> means = windows.Means(k);
            double difference =
                period * windows[k].Steps * (means[windows.FirstRate + row] - (j < 0 ? 0 : means[j] + windows.Features.Origin[j]));
            value += difference;
            sum += value;
            squares += value * value;
            differences += difference * difference;
        }

        return ((squares - (sum * sum / (count + 1))) / count, differences / (2 * count));
    }
}
