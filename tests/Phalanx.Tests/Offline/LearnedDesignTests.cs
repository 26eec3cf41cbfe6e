using Phalanx.Offline;

namespace Phalanx.Tests.Offline;

public sealed class LearnedDesignTests
{
    private static readonly DataOptions Options = new() { InputRange = Rig.Limit(10), Lifts = [x => Math.Sin(x[0])] };

    [Fact]
    public void APendulumIsFoundFromItsSamples()
    {
        LearnedDesign design = LearnedDesign.From(Options, Samples(new() { Gravity = 9 }));

        Assert.Equal(LearningStatus.Learned, design.Status);
        Assert.Equal([0, -0.3, -9, 4], [.. design.A[1], design.B[1][0]], (a, b) => Math.Abs(a - b) < 0.02);
        Assert.NotNull(design.Controller);
        Assert.Empty(design.Reasons);
    }

    [Fact]
    public void AnInputThatNeverMovesGivesAReasonAndNoController()
    {
        LearnedDesign design = LearnedDesign.From(Options, Samples(new() { Gravity = 9, Start = [1, 0], Input = (_, _) => 0 }));

        Assert.Equal((LearningStatus.PoorExcitation, null), (design.Status, design.Controller));
        Assert.Contains("'u1' is constant", design.Reasons[0]);
    }

    [Fact]
    public void BadSamplesAreNamed()
    {
        Sample[] good = Samples(new() { Rows = 50 });
        string Refusal(Sample[] samples) => Assert.Throws<SettingException>(() => LearnedDesign.From(Options, samples)).Message;

        Assert.Contains("sample 50 of run 0", Refusal([.. good, new(1, [0, double.NaN], [0])]));
        Assert.Contains("sample 50 of run 0", Refusal([.. good, new(1, [0], [0])]));
        Assert.Contains("hundreds", Refusal(good[..5]));
        Assert.Contains("each run", Refusal([]));
    }

    private static Sample[] Samples(Rig rig)
    {
        Track track = rig.Record();
        return [.. Enumerable.Range(0, track.Count).Select(k => new Sample(track.Time(k), [.. track.State(k)], [.. track.Input(k)]))];
    }
}
