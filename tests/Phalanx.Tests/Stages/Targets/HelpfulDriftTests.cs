using Phalanx.Identification;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Stages.Targets;

public class HelpfulDriftTests
{
    [Fact]
    public void CompensationLeavesTheLearnedExactPolicyAlone()
    {
        Formation[] frozen = [.. Enumerable.Range(0, 10)
            .Select(seed => KnownAnswers.NonlinearHjb with { Seed = seed }).Select(problem => problem.FrozenAt(Simulator.Run(problem)))];
        Seeds.AssertShare(9, of: 10, seed => Assert.InRange(Pull(frozen[seed]), 0, 0.015));

        // An exact model leaves nothing to cancel, so the contrast needs one without its curves.
        Follower follower = frozen[0].Followers[0];
        IdentifiedModel exact = follower.Saved!.Model!;
        IdentifiedModel linear = exact with { A = [.. exact.A.Select(row => row[..2])], Products = [], Curves = [] };
        Formation rough = frozen[0] with { Followers = [follower with { Saved = follower.Saved with { Model = linear } }] };
        double cancelling = Pull(rough.With(options => options with { Defense = new() { CancelsAll = true } }));
        Assert.InRange(cancelling, Math.Max(0.02, 2 * Pull(rough)), 1);
    }

    [Fact]
    public void AGivenExactValueCostsWhatItSays()
    {
        // V = x₁²/2 + x₂², which is 1.5 at the start.
        Formation given = KnownAnswers.NonlinearHjb.With(options => options with
        {
            Gain = null,
            Critic = new() { InitialWeights = [0.5, 0, 1] },
            Learning = new() { Gain = 0 },
        });
        Assert.Equal(1.5, Simulator.Run(given).Cost, 0.015);
    }

    /// <summary>The largest distance of a command from u = -(cos 2x₁ + 2)x₂, over the largest command.</summary>
    private static double Pull(Formation formation)
    {
        double pull = 0;
        RunResult result = Simulator.Run(formation, now =>
        {
            ReadOnlySpan<double> x = now.Followers[0].State;
            pull = Math.Max(pull, Math.Abs(now.Followers[0].Command[0] + ((Math.Cos(2 * x[0]) + 2) * x[1])));
        });
        return pull / result.PeakInput;
    }
}
