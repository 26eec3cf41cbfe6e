using Phalanx.Simulation;

namespace Phalanx.Files.Tests.Export;

/// <summary>A run in closed loop.</summary>
/// <param name="Result">How it went.</param>
/// <param name="Commands">Those of the exported followers, step after step, each as a share of half its range.</param>
/// <param name="States">The first follower's true state at each step.</param>
internal sealed record Flight(RunResult Result, List<double> Commands, List<double[]> States)
{
    public static double Distance(IEnumerable<double> these, IEnumerable<double> those) =>
        these.Zip(those, (a, b) => Math.Abs(a - b)).Aggregate(Math.Max);
}
