using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Chooses the length of a window from the states alone. A longer window averages more noise away, but also the quick part of
/// the input; so it is the shortest over which every state moves far more than its noise, or about as far as it ever does.
/// </summary>
internal static class WindowLength
{
    private const int Shortest = 2;
    private const int Longest = 1024;
    private const int FewestWindows = 30;
    private const double MotionToNoise = 200;

    public static double Choose(Recording recording)
    {
        int most = Math.Clamp(Math.Min(recording.Steps / FewestWindows, TypicalStretch(recording)) / 2, 1, Longest);
        List<int> lags = [Math.Min(Shortest, most)];
        while (2 * lags[^1] <= most)
        {
            lags.Add(2 * lags[^1]);
        }

        double[] noise = MeanSquares(recording, 1, [1, -3, 3, -1]);
        double[][] motion = [.. lags.Select(lag => MeanSquares(recording, lag, [1, -1]))];
        int chosen = 0;
        for (int j = 0; j < recording.States; j++)
        {
            // Of white noise, the third difference has 10 times the variance of the first.
            double enough = Math.Min(MotionToNoise * noise[j] / 10, 0.25 * motion.Max(squares => squares[j]));
            chosen = Math.Max(chosen, Array.FindIndex(motion, squares => squares[j] >= enough));
        }

        // A tapered window reaches from the middle of its first half to the middle of its second.
        return 2 * lags[chosen] * recording.Period;
    }

    /// <summary>The length of stretch that half of all steps lie in or above.</summary>
    private static int TypicalStretch(Recording recording)
    {
        int seen = 0;
        return recording.Stretches.Select(stretch => stretch.Last - stretch.First).Order()
            .First(steps => (seen += steps) >= recording.Steps / 2);
    }

    /// <summary>The mean square of Σ taps[k]·x[row + k·lag], for each state.</summary>
    private static double[] MeanSquares(Recording recording, int lag, double[] taps)
    {
        double[] sums = new double[recording.States], difference = new double[recording.States];
        int count = 0, stride = 1 + (recording.Steps / 100_000);
        foreach ((Track track, int first, int last) in recording.Stretches)
        {
            for (int row = first; row + (lag * (taps.Length - 1)) <= last; row += stride, count++)
            {
                Array.Clear(difference);
                for (int k = 0; k < taps.Length; k++)
                {
                    Dense.AddScaled(difference, taps[k], track.State(row + (k * lag)));
                }

                for (int j = 0; j < sums.Length; j++)
                {
                    sums[j] += difference[j] * difference[j];
                }
            }
        }

        return [.. sums.Select(sum => sum / Math.Max(count, 1))];
    }
}
