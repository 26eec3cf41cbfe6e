using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;

namespace Phalanx.Reports.Tests;

public class TrafficTests
{
    [Theory]
    [InlineData("switching-graph", "When each link was up", "2 → 3", new[] { 0.5, 1, 2.5, 3 })]
    [InlineData("denial-of-service", "When each link was up", "0 → 1", new[] { 0, 0.75, 1, 1.75 }, "parameters.duty=0.25")]
    [InlineData("event-triggered", "When each follower sent", "2", new[] { 0, 0.01, 2, 2.01 }, "controller.trigger=t - sent_t - 1.995")]
    public void TheBarsAreWhereTheScheduleHasThem(string example, string chart, string row, double[] ends, params string[] sets) =>
        Assert.Equal(ends, ScenarioSource.FromExample(example).With(sets).Page().Series(chart, row).X
            .Where(double.IsFinite).Distinct().Take(4).Select(time => Math.Round(time, 9)));

    [Fact]
    public void AnAttackIsShadedOnlyWhileItsScheduleIsOn()
    {
        Chart chart = ScenarioSource.FromExample("denial-of-service").With("parameters.duty=0.25", "time.duration=2.5").Page().Charts()
            .First();
        Assert.Equal([(0.75, 1), (1.75, 2)], chart.Guides.Where(guide => guide.To is not null).Select(guide => (guide.At, guide.To.Value)));
    }

    [Fact]
    public void TooManyStretchesAreJoinedAndNoneIsLost()
    {
        Spans spans = new(most: 10);
        long[] steps = [.. Enumerable.Range(0, 100).Select(k => (long)k * k)];
        Array.ForEach(steps, step => spans.Observe(step, isSo: true));
        Assert.InRange(spans.Times(1).Count(), 1, 10);
        Assert.All(steps, step => Assert.Contains(spans.Times(1), span => span.From <= step && step < span.To));
    }
}
