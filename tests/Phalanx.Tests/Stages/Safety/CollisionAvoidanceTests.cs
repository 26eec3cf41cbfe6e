using Phalanx.Safety;
using Phalanx.Signals;
using Phalanx.Stages.Safety;

namespace Phalanx.Tests.Stages.Safety;

public class CollisionAvoidanceTests
{
    [Theory]
    [InlineData(100, SafetyState.Clear)]
    [InlineData(1.2, SafetyState.Intervening)]
    public void OnlyACommandTowardANearBodyIsOverruledAndTheGivenOneIsLeftAsItWas(double body, SafetyState expected)
    {
        SafetyStage stage = SafetyStage.For(Cart.Setup, new() { Distance = 1, Obstacles = [new([body], 0)] });
        Belief belief = new Belief(Cart.Setup).At(0, 0, 1);
        belief.Filtered.Gains = new(4, [0, 1]);
        Command wanted = new(2, 1);
        wanted.Input[0] = 9;

        stage.Locate(belief, Cart.Design());
        Command given = stage.Filter(wanted, belief);

        Assert.Equal((expected, 9), (stage.State, wanted.Input[0]));
        Assert.Equal(expected == SafetyState.Clear, given.Input[0] > 0);
    }

    [Fact]
    public void AnAbsentStageHandsTheCommandOn()
    {
        Command wanted = new(2, 1);
        Assert.Same(wanted, SafetyStage.For(Cart.Setup, new()).Filter(wanted, new(Cart.Setup)));
    }
}
