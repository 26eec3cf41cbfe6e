namespace Phalanx.Bench.Parts;

/// <summary>The linear law on the paper's example, typed out and built in.</summary>
internal static class TypedLaw
{
    private const string Built = "controller={kind='linear', gain=[[3, 0, 2, 0], [0, 3, 0, 2]]}";
    private const string Typed = "controller.law=['-40*tanh((3*chi_px + 2*chi_vx)/40)', '-40*tanh((3*chi_py + 2*chi_vy)/40)']";

    public static IEnumerable<Figure> Measure(Workbench bench)
    {
        int runs = bench.SweepRuns / 2;
        double Seconds(string law) => bench.Sweep("paper", ["--set", law, "--seeds", $"{runs}", "--jobs", "1"]).Process.Seconds;
        yield return Figure.AtMost(
            $"Time of a typed law over the same law built in: a sweep of {runs} seeds",
            Figure.Median(Enumerable.Range(0, bench.Rounds).Select(_ => Seconds(Typed) / Seconds(Built))),
            2);
    }
}
