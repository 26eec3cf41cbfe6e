using Phalanx.Numerics;
using Phalanx.Offline;

namespace Phalanx.Tests.Offline;

public class OfflineFitTests
{
    private static readonly Rig Pendulum = new() { Gravity = 10, Start = [3, 0] };
    private static readonly OfflineOptions Lifted = new(Rig.WithSine, Rig.Limit(5));
    private static readonly OfflineOptions Linear = new(Rig.Linear, Rig.Limit(5));

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 0)]
    [InlineData(true, 0.5)]
    [InlineData(false, 0.5)]
    public void RecoversThePlantAndHowItsInputBehavesBetweenRows(bool isHeld, double jitter)
    {
        InputHold hold = isHeld ? InputHold.Held : InputHold.Sampled;
        OfflineResult result = (Pendulum with { Hold = hold, Jitter = jitter }).Learn(Lifted);

        Assert.Equal(hold, result.Fit.Hold);
        Assert.Empty(result.Recording.Breaks);
        AssertPendulum(result, 0.01);
    }

    [Fact]
    public void NoiseLengthensTheWindowAndTheStandardErrorsCoverTheTruth()
    {
        OfflineResult[] results = [.. Enumerable.Range(0, 12)
            .Select(seed => (Pendulum with { Noise = 0.5, Seed = seed }).Learn(Lifted with { Hold = InputHold.Held }))];

        Assert.All(results, result => AssertPendulum(result, 0.15));
        Assert.True(results[0].Fit.Windows.Length > 2 * Pendulum.Learn(Lifted).Fit.Windows.Length);
        double meanSquare = results.Average(result => Math.Pow((result.Fit.Model.B[1] - 4) / result.Fit.StandardError.B[1], 2));
        Assert.InRange(Math.Sqrt(meanSquare), 0.3, 3);
    }

    [Fact]
    public void NoWindowSpansAGapOrAWrap()
    {
        Track whole = (Pendulum with { Input = (t, _) => 1.5 + Rig.Probe(t), Start = [3, 8] }).Record(), damaged = new(2, 1);
        foreach (int row in Enumerable.Range(0, whole.Count).Where(row => row is not (>= 1000 and < 1040) and not 2000))
        {
            damaged.Add(whole.Time(row), row,
                [Math.IEEERemainder(whole.State(row)[0], Math.Tau), whole.State(row)[1], whole.Input(row)[0]]);
        }

        OfflineResult result = OfflineResult.Learn(new([damaged]), Lifted with { Window = 0.5 });

        Assert.Equal([1040, 2001], result.Recording.Breaks.Where(found => found.Kind == BreakKind.Gap)
            .Select(found => damaged.Line(found.Row)));
        Assert.Contains(result.Recording.Breaks, found => found.Kind == BreakKind.Jump);
        Assert.DoesNotContain(
            Enumerable.Range(0, result.Fit.Windows.Count).Select(index => result.Fit.Windows[index]),
            window => result.Recording.Breaks.Any(found => window.First < found.Row && found.Row <= window.Last));
        AssertPendulum(result, 0.02);
    }

    [Fact]
    public void APushIsSetAside()
    {
        OfflineResult result = (Pendulum with { Push = t => t is > 20 and < 20.2 ? 40 : 0 }).Learn(Lifted);

        Assert.NotEmpty(result.Fitted.SetAside);
        Assert.All(result.Fitted.SetAside, window => Assert.InRange(window.Middle, 19.5, 20.7));
        AssertPendulum(result, 0.02);
    }

    [Fact]
    public void AMissingTermIsABadFit()
    {
        OfflineResult result = (Pendulum with { Input = (t, _) => 1 + (0.2 * Rig.Probe(t)), Start = [0, 10] }).Learn(Linear);

        Assert.Equal([(Flaw.BadFit, 1)], result.Findings.Select(finding => (finding.Flaw, finding.Column)));
        Assert.Null(result.Design);
    }

    [Fact]
    public void ValidationSeesThroughAModelThatOnlyMemorises()
    {
        // Forty tones of a ramp can follow any slow signal on the windows that they were fitted to.
        SeededRandom random = new(1, "walk");
        Track track = new(1, 1);
        for (double t = 0, x = 0; t < 300; t++)
        {
            track.Add(t, 0, [x += 1 + (0.5 * random.Uniform(-1, 1)), random.Normal()]);
        }

        Lifting tones = new(1, 40, (x, lifts) =>
        {
            for (int k = 0; k < lifts.Length; k++)
            {
                lifts[k] = Math.Cos((k + 1) * Math.PI * x[0] / 300);
            }
        });
        ValidatedFit fit = new(new(new([track]), tones, length: 12), InputHold.Held);

        Assert.True(fit.Explained[0] < 0);
    }

    [Theory]
    [InlineData(0, 0, 1e9)]
    [InlineData(0, 0.01, 5)]
    [InlineData(10, 0, 5)]
    public void FeedbackWithoutProbingIsCollinear(double gravity, double noise, double limit)
    {
        Rig rig = new() { Gravity = gravity, Start = [0.5, 0], Noise = noise, Rows = 1000 };
        rig = rig with { Input = (_, x) => -limit * Math.Tanh(((2 * x[0]) + (0.1 * x[1])) / limit) };

        Assert.Equal([(Flaw.CollinearInput, 2)], rig.Learn(Linear).Findings.Select(finding => (finding.Flaw, finding.Column)));
    }

    [Fact]
    public void ConstantAndDuplicatedColumnsAreNamed()
    {
        Lifting twice = new(2, 1, (x, lifts) => lifts[0] = 3 - (2 * x[1]));

        Assert.Equal([new(Flaw.Constant, 3)], (Pendulum with { Input = (_, _) => 0.1 }).Learn(Lifted).Findings);
        Assert.Equal([new(Flaw.Duplicate, 2, Other: 1)], Pendulum.Learn(new(twice, Rig.Limit(5))).Findings);
    }

    [Fact]
    public void AnInputThatDoesNothingAndAShortLogAreRefused()
    {
        Assert.Equal(Flaw.UnclearInput, Assert.Single((Pendulum with { Strength = 0, Noise = 0.02 }).Learn(Lifted).Findings).Flaw);
        Assert.Equal(Flaw.TooShort, Assert.Single((Pendulum with { Rows = 14 }).Learn(Lifted).Findings).Flaw);
    }

    private static void AssertPendulum(OfflineResult result, double tolerance)
    {
        Assert.Empty(result.Findings);
        Assert.Equal([0, 1, 0, 0, -0.3, -10], result.Fit.Model.A, (a, b) => Math.Abs(a - b) < tolerance);
        Assert.Equal([0, 4], result.Fit.Model.B, (a, b) => Math.Abs(a - b) < tolerance);
    }
}
