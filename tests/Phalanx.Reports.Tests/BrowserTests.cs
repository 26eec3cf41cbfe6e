using Phalanx.Files.Scenarios;
using PuppeteerSharp;

namespace Phalanx.Reports.Tests;

public sealed class BrowserTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Playback = "document.querySelector('[data-kind=playback] .plot')";
    private const string Undrawn =
        "[...document.querySelectorAll('figure')].filter(f => !f.closest('details') && !f.querySelector('.trace')).length";
    private const string ClippedNames = """
        [...document.querySelectorAll('.legendtext, .annotation-text')]
          .filter(name => name.getBoundingClientRect().right > name.closest('.plot').getBoundingClientRect().right)
          .map(name => name.textContent)
        """;

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task ThePaperExampleOpensCleanlyAndTheSliderMovesTheAgents()
    {
        await using IPage page = await chromium.Open(Reported.Paper($"name=\"{Reported.HostileName}\"").Page());
        Assert.Equal(Reported.HostileName, await page.EvaluateExpressionAsync<string>("document.querySelector('h1').innerText"));
        Assert.Equal(0, await page.EvaluateExpressionAsync<int>(Undrawn));

        string atTheEnd = await DrawnPlaces(page);
        await page.FocusAsync("input.time");
        await page.Keyboard.PressAsync("Home");
        await page.WaitForExpressionAsync("document.querySelector('output').textContent === 't = 0.00 s'");
        Assert.NotEqual(atTheEnd, await DrawnPlaces(page));
        double[] start = await PlaceOf(page, "Follower 1");
        Assert.Equal([-5, -10], start);

        await page.ClickAsync("button.play");
        await page.WaitForExpressionAsync("document.querySelector('input.time').value > 0");
        Assert.Empty(chromium.Complaints);
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task TheLeadersHullHoldsTheLeadersAndNoAgentZeroIsDrawn()
    {
        await using IPage page = await chromium.Open(ScenarioSource.FromExample("containment").With("controller.trigger=sin(t)").Page());
        double[] corners = await page.EvaluateExpressionAsync<double[]>(
            $"{Playback}.data.find(trace => trace.name === \"Leaders' hull\").x.filter(Number.isFinite).map(x => Math.round(x))");
        Assert.Equal([10, 18, 14, 10], corners);
        Assert.Equal(3, await page.EvaluateExpressionAsync<int>($"{Playback}.data.find(trace => trace.name === 'Leader').x.length"));
        Assert.Equal(0, await page.EvaluateExpressionAsync<int>(Undrawn));
        Assert.Empty(chromium.Complaints);
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task ADeadlineNearTheSettlingTimeDoesNotCoverItsName()
    {
        await using IPage page = await chromium.Open(Reported.Carts(1, "controller.deadline=2").Page(), width: 390);
        double[] tops = await page.EvaluateExpressionAsync<double[]>(
            "[...document.querySelectorAll('.shape-label-text')].filter(name => /^(deadline|settled)$/.test(name.textContent))"
            + ".map(name => name.getBoundingClientRect().top)");
        Assert.Equal(2, tops.Length);
        Assert.True(Math.Abs(tops[0] - tops[1]) > 20);
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task BodiesObstaclesAndInterventionsAreDrawnInEveryView()
    {
        foreach (int dimensions in new[] { 1, 2, 3 })
        {
            string center = string.Join(", ", Enumerable.Repeat(5, dimensions));
            await using IPage page = await chromium.Open(
                Reported.Carts(dimensions, "safety.distance=0.5", $"obstacle=[{{center=[{center}], radius=1}}]").Page());
            string[] names = await page.EvaluateExpressionAsync<string[]>($"{Playback}.data.map(trace => trace.name ?? '')");
            Assert.Superset(new HashSet<string> { "Body", "Obstacle", "Intervention" }, names.ToHashSet());
            double width = await page.EvaluateExpressionAsync<double>(
                $"(x => Math.max(...x) - Math.min(...x))({Playback}.data.find(trace => trace.name === 'Obstacle').x.filter(isFinite))");
            Assert.Equal(2, width, 1e-6);
            Assert.Empty(chromium.Complaints);
        }
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task TextStaysTextInChartsAndInTheSavedSvg()
    {
        await using IPage page = await chromium.Open(PageTests.Everywhere(Reported.HostileName));
        foreach (string selector in new[] { "h1", "td small", ".xtitle", ".legendtext", ".shapelayer text" })
        {
            string shown = await page.EvaluateFunctionAsync<string>("s => document.querySelector(s).textContent", selector);
            Assert.Equal(Reported.HostileName, shown);
        }

        // The download is caught on its way out, so that the test leaves no file behind.
        string saved = await page.EvaluateFunctionAsync<string>("""
            () => new Promise(done => {
              let blob;
              const create = URL.createObjectURL;
              URL.createObjectURL = made => create(blob = made);
              document.addEventListener('click', event => event.target.download && (event.preventDefault(), done(blob.text())));
              [...document.querySelectorAll('button')].find(button => button.textContent === 'SVG').click();
            })
            """);
        Assert.Contains(Reported.HostileName, System.Xml.Linq.XElement.Parse(saved).Value);
        Assert.Empty(chromium.Complaints);
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task ChartsZoomTogetherAndReset()
    {
        const string Plots = "document.querySelectorAll('#section-2 div.plot')", Reset = "button[title='Undo the zoom']";
        await using IPage page = await chromium.Open(Reported.Carts(1).Page());
        IElementHandle first = await page.QuerySelectorAsync("#section-2 .nsewdrag");
        await first.EvaluateFunctionAsync("area => area.scrollIntoView({ block: 'center' })");
        BoundingBox box = await first.BoundingBoxAsync();
        await page.Mouse.MoveAsync(box.X + (box.Width / 4), box.Y + 20);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(box.X + (box.Width / 2), box.Y + 120, new() { Steps = 4 });
        await page.Mouse.UpAsync();
        await page.WaitForSelectorAsync($"#section-2 figure + figure {Reset}:not([hidden])");
        Assert.Equal(4, await page.EvaluateExpressionAsync<double>($"{Plots}[1].layout.xaxis.range[1]"), 0.1);

        await page.ClickAsync($"#section-2 {Reset}");
        await page.WaitForSelectorAsync($"#section-2 figure + figure {Reset}[hidden]");
        Assert.Equal(
            "0,8,0,8", await page.EvaluateExpressionAsync<string>($"[...{Plots}].map(plot => plot.layout.xaxis.range).join()"));
        Assert.Empty(chromium.Complaints);
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task TheKeyboardZoomsAndResetsAndCloseLabelsDiffer()
    {
        const string Charts = "[...document.querySelectorAll('figure[data-kind=chart] div.plot')].filter(plot => plot.layout)";
        await using IPage page = await chromium.Open(Reported.Carts(1).Page());
        await page.FocusAsync("#section-2 div.plot");
        await page.Keyboard.TypeAsync("+");
        await page.WaitForExpressionAsync("document.querySelector('#section-2 div.plot').layout.xaxis.range.join() == '2,6'");
        await page.Keyboard.PressAsync("ArrowRight");
        await page.WaitForExpressionAsync("document.querySelectorAll('#section-2 div.plot')[1].layout.xaxis.range.join() == '3,7'");
        await page.Keyboard.PressAsync("Escape");
        await page.WaitForExpressionAsync("document.querySelector('#section-2 div.plot').layout.xaxis.range.join() == '0,8'");

        string[][] labels = await page.EvaluateExpressionAsync<string[][]>($$"""
            (async () => {
              const labels = [];
              for (const plot of {{Charts}}) {
                await Plotly.relayout(plot, { 'yaxis.range': [-4.00000003, -4.00000001] });
                await new Promise(resume => setTimeout(resume, 50));
                labels.push([...plot.querySelectorAll('.ytick text')].map(tick => tick.textContent));
              }
              return labels;
            })()
            """);
        Assert.NotEmpty(labels);
        Assert.All(labels, ticks => Assert.InRange(ticks.Distinct().Count(), Math.Max(ticks.Length, 2), 6));
        Assert.Empty(chromium.Complaints);
    }

    [Needs(Chromium.Variable, Chromium.What)]
    public async Task OtherKindsOfRunFitAPhone()
    {
        Files.Scenarios.ScenarioSource[] runs =
        [
            Reported.Carts(3, "followers.count=4"),
            Reported.Carts(1, "model.positions=[]"),
            Reported.Carts(1, "followers.drift=['vx', '30*vx']"),
            Reported.Carts(1, "followers.count=40"),
            Reported.Carts(
                1, "model.states=['x', 'speed_along_the_rail']", "leader.drift=[1, 0]", "followers.drift=['speed_along_the_rail', 0]",
                "leader.initial=[1, 1]", "followers.count=1", "controller.kind=irl"),
        ];
        foreach (Files.Scenarios.ScenarioSource run in runs)
        {
            await using IPage page = await chromium.Open(run.Page(), width: 375);
            Assert.Equal(0, await page.EvaluateExpressionAsync<int>(Undrawn));
            Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 0, 375);
            Assert.Empty(await page.EvaluateExpressionAsync<string[]>(ClippedNames));
            double[] atTheEnd = await PlaceOf(page, "Leader");
            await page.FocusAsync("input.time");
            await page.Keyboard.PressAsync("Home");
            await page.SelectAsync("select[aria-label=Camera]", "Whole path");
            Assert.NotEqual(atTheEnd, await PlaceOf(page, "Leader"));
            Assert.Empty(chromium.Complaints);
        }
    }

    private static Task<double[]> PlaceOf(IPage page, string agent) =>
        page.EvaluateFunctionAsync<double[]>(
            $"name => {Playback}.data.filter(t => t.name === name).flatMap(t => [t.x[0], t.y[0]])", agent);

    private static Task<string> DrawnPlaces(IPage page) =>
        page.EvaluateExpressionAsync<string>(
            $"[...{Playback}.querySelectorAll('.scatterlayer .point')].map(p => p.getAttribute('transform')).join()");
}
