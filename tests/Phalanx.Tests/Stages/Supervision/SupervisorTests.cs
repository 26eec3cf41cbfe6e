using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Supervision;

namespace Phalanx.Tests.Stages.Supervision;

public class SupervisorTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(280)]
    public void ExactDataOfASpringGiveItsModelAndItsRiccatiGainAndTheProbeEnds(int? probeSteps)
    {
        // For ẍ = -3x + u with Q = I and R = 1, k₁ = √10 - 3 and k₂ = √(2k₁ + 1).
        AgentSetup setup = Cart.Setup with { NominalDrift = null };
        CostOptions cost = new() { Q = 1, R = 1, Kappa1 = 0, Kappa2 = 0, Gamma = double.PositiveInfinity };
        LearningOptions learning = new() { ProbeDuration = probeSteps * Cart.Period };
        Supervisor supervisor =
            Start.Of(setup, new() { Kind = ControllerKind.Riccati, Cost = cost, Learning = learning }, saved: null, isFrozen: false);
        SampledLoop spring = new(2, 1, Cart.Period);
        spring.SetPlant([0, 1, -3, 0], Cart.G);
        SeededRandom random = new(0, "inputs");
        Belief belief = new(setup);
        Trim trim = new(2, 1);
        trim.InputMatrix.Set(Cart.G);
        double[] x = [1, 0], gain = new double[2];
        double input = 0;
        Assert.Equal((Phase.Probing, true), (supervisor.Design.Phase, supervisor.Design.IsProbing));

        for (int step = 0; step < 300; step++)
        {
            supervisor.Advance(belief.At(step, x[0], x[1], input), Health.Sound, Cart.Error(x[0], x[1]), trim);
            input = random.Normal();
            double[] next = [input * spring.HeldInput[0], input * spring.HeldInput[1]];
            Dense.AddProduct(next, 1, spring.Transition, x);
            x = next;
        }

        Design design = supervisor.Design;
        design.Game.LocalGain(design.Policy, Cart.G, gain);
        Assert.Equal((Phase.Fixed, false), (design.Phase, design.IsProbing));
        Assert.Equal([0, 1, -3, 0], design.Local.Jacobian, (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal([Math.Sqrt(10) - 3, Math.Sqrt((2 * Math.Sqrt(10)) - 5)], gain, (a, b) => Math.Abs(a - b) < 0.01);
    }

    [Fact]
    public void StepsThatMayNotTeachLeaveTheDesignAlone()
    {
        Supervisor supervisor = Start.Of(Cart.Setup, new(), saved: null, isFrozen: false);
        Belief belief = new(Cart.Setup);
        for (int step = 0; step < 100; step++)
        {
            supervisor.Advance(belief.At(step, step, 50), new(IsAlarmed: true, MayTeach: false), Cart.Error(step, 50), new(2, 1));
        }

        Assert.False(supervisor.Design.HasModel);
        Assert.Equal([1, 1], supervisor.Design.Region.Extent.ToArray());
    }
}
