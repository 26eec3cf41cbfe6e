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

    /// <summary>A tapered window reaches from the middle of its first half to the middle of its second.</summary>
    public static double Choose(Recording recording, OfflineOptions options) =>
        options.Window ?? 2 * Lags(recording, recording.NoiseVariances).Max() * recording.MeanStep;

    /// <summary>For each state, the rows over which it moves enough.</summary>
    public static int[] Lags(Recording recording, double[] noiseVariances)
    {
        int most = Math.Clamp(Math.Min(recording.Steps / FewestWindows, recording.TypicalStretch()) / 2, 1, Longest);
        List<int> lags = [Math.Min(Shortest, most)];
        while (2 * lags[^1] <= most)
        {
            lags.Add(2 * lags[^1]);
        }

        double[][] motion = [.. lags.Select(lag => Motion(recording, lag))];
        return [.. noiseVariances.Select((noise, j) =>
        {
            double enough = Math.Min(MotionToNoise * 2 * noise, 0.25 * motion.Max(squares => squares[j]));
            return lags[Math.Max(Array.FindIndex(motion, squares => squares[j] >= enough), 0)];
        })];
    }

    /// <summary>The mean square of x[row + lag] - x[row], for each state.</summary>
    private static double[] Motion(Recording recording, int lag)
    {
        double[] sums = new double[recording.States], difference = new double[recording.States];
        int count = 0, stride = 1 + (recording.Steps / 100_000);
        foreach ((Track track, int first, int last) in recording.Stretches)
        {
            for (int row = first; row + lag <= last; row += stride, count++)
            {
                track.State(row + lag).CopyTo(difference);
                Dense.AddScaled(difference, -1, track.State(row));
                for (int j = 0; j < sums.Length; j++)
                {
                    sums[j] += difference[j] * difference[j];
                }
            }
        }

        return [.. sums.Select(sum => sum / Math.Max(count, 1))];
    }
}
