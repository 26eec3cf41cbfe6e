using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Tests.Stages;

namespace Phalanx.Tests.Learning;

public class PolicySelectorTests
{
    /// <summary>The cart's optimal gain is [1, √3].</summary>
    private static readonly double[] Optimal = [1, Math.Sqrt(3)], Sluggish = [0.3, 4], Unstable = [1, -1];

    private readonly Design _design = Cart.Design();

    [Fact]
    public void TheCheaperOfTwoStablePoliciesIsKept()
    {
        foreach (Evidence evidence in new[] { Evidence.Start, Evidence.Model })
        {
            Assert.Equal(Optimal, After(Holding(Sluggish), evidence, Optimal).InUse.Gain);
            Assert.Equal(Optimal, After(Holding(Optimal), evidence, Sluggish).InUse.Gain);
        }
    }

    [Fact]
    public void MeasurementsOverruleTheModelsCostButNotItsStability()
    {
        Assert.Equal(Sluggish, After(Holding(Optimal), Evidence.Measurements, Sluggish).InUse.Gain);
        Assert.Equal(Optimal, After(Holding(Optimal), Evidence.Measurements, Unstable).InUse.Gain);
    }

    [Fact]
    public void AFallBackReturnsToTheLastPolicyThatReachedTheSlot()
    {
        PolicySelector selector = After(Holding(Sluggish), Evidence.Model, Optimal);
        selector.Confirm();
        Assert.False(selector.FallBack());

        After(selector, Evidence.Measurements, Sluggish);
        Assert.True(selector.FallBack());
        Assert.Equal(Optimal, selector.InUse.Gain);
    }

    [Fact]
    public void AStartThatReplacesALostPolicyEndsItsGrownTermsToo()
    {
        PolicySelector selector = Holding(Unstable, degree: 4);
        Assert.NotNull(selector.Grown);

        After(selector, Evidence.Start, Optimal);
        Assert.Null(selector.Grown);
        Assert.Equal(Optimal, selector.InUse.Gain);
    }

    private PolicySelector Holding(double[] gain, int degree = 2)
    {
        Policy start = _design.Game.NewGrowingPolicy();
        gain.CopyTo(start.Gain, 0);
        start.Higher!.SetDegree(degree);
        return new(_design.Game, new(_design.Game, _design.Local, strongestMode: 1, new(0, "draws")), start);
    }

    private PolicySelector After(PolicySelector selector, Evidence evidence, double[] gain)
    {
        Policy candidate = _design.Game.NewPolicy();
        gain.CopyTo(candidate.Gain, 0);
        Routine deciding = new Proposal(selector, evidence).Of(candidate);
        while (deciding.Advance())
        {
        }

        return selector;
    }
}
