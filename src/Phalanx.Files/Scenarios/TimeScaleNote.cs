using Phalanx.Files.Input;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Warns of a saved model that is of another time scale than its plant, as one is whose log had the wrong unit of time.</summary>
internal static class TimeScaleNote
{
    /// <summary>Machines of one kind differ by less than this factor, and units of time by more.</summary>
    private const double LargestRatio = 20;

    /// <summary>A wrong unit multiplies every rate by one factor, which shows in B against the plant's g.</summary>
    public static IEnumerable<string> For(IEnumerable<Follower> followers) => followers.Select(Ratio)
        .Where(ratio => ratio is (> 0 and < 1 / LargestRatio) or (> LargestRatio and < double.PositiveInfinity)).Take(1)
        .Select(ratio =>
            $"The saved model's time scale does not fit this scenario: it responds {Wording.Number(Math.Max(ratio, 1 / ratio), 3)} "
            + $"times {(ratio < 1 ? "slower" : "faster")} than the plant. If it was learned from a log, check --time-unit, "
            + "and the units of its columns.");

    private static double Ratio(Follower follower)
    {
        if (follower.Saved?.Model is not { } model)
        {
            return 1;
        }

        double[] g = new double[follower.Plant.States * follower.Plant.Inputs];
        follower.Plant.InputMatrix(0, model.Center, g);
        return Dense.Norm(Dense.Flatten(model.B)) / Dense.Norm(g);
    }
}
