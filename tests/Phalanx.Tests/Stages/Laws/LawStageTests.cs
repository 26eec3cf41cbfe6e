using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Laws;

namespace Phalanx.Tests.Stages.Laws;

public class LawStageTests
{
    [Theory]
    [InlineData(nameof(Confidence.Full), 100 * 3 + 10 * 4)]
    [InlineData(nameof(Confidence.Tentative), 5)]
    [InlineData(nameof(Confidence.None), 0)]
    public void TheFeedbackIsThePolicysAsFarAsItIsTrusted(string confidence, double expected)
    {
        // A tentative policy may cost what the error does: u² = 3² + 4².
        Design design = Cart.Design(ModelUse.State, 100, 10);
        design.Confidence = Enum.Parse<Confidence>(confidence);
        Vec feedback = new ControlLaw(1).Act(Cart.Reference(3, 4), Cart.Error(3, 4), new Belief(Cart.Setup).At(0, 3, 4), design);
        Assert.Equal(expected, feedback[0], 1e-12);
    }

    [Fact]
    public void TheProbeCostsItsShareOfTheErrorAndStopsWhenTheDesignSaysSo()
    {
        Design design = Cart.Design();
        design.IsProbing = design.IsInputKnown[0] = true;
        Probe probe = new(Cart.Setup, new(), design);
        Assert.Equal(0.02 * 25, Enumerable.Range(0, 20_000).Average(_ => Math.Pow(probe.Next(Cart.Error(3, 4), design)[0], 2)), 0.02);
        design.IsProbing = false;
        Assert.Equal(0, probe.Next(Cart.Error(3, 4), design)[0]);
    }
}
