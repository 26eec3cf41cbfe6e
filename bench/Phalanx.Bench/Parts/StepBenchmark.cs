using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Mathematics.OutlierDetection;

namespace Phalanx.Bench.Parts;

/// <summary>One follower's <c>irl</c> step, Observe and Step together, over the last 10 s of the paper's example.</summary>
public class StepBenchmark
{
    private const int From = 1500, To = 2500, Followers = 4, Teams = 10;
    private readonly Tape _tape = new();
    private Player[] _teams = [];

    [IterationSetup]
    public void Converge()
    {
        _teams = [.. Enumerable.Range(0, Teams).Select(_ => new Player(_tape))];
        Array.ForEach(_teams, team => team.Play(0, From));
    }

    [Benchmark(OperationsPerInvoke = Teams * Followers * (To - From))]
    public void ConvergedStep()
    {
        foreach (Player team in _teams)
        {
            team.Play(From, To);
        }
    }

    internal static IEnumerable<Figure> Measure(Workbench bench)
    {
        Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithInvocationCount(1).WithUnrollFactor(1)
            .WithWarmupCount(bench.IsQuick ? 1 : 10).WithIterationCount(bench.IsQuick ? 2 : 30)
            .WithOutlierMode(OutlierMode.DontRemove);
        var log = new AccumulationLogger();
        IConfig config = ManualConfig.CreateEmpty().AddJob(job).AddLogger(log).AddColumnProvider(DefaultColumnProviders.Instance)
            .WithArtifactsPath(bench.Scratch("step"));
        double nanoseconds = BenchmarkRunner.Run<StepBenchmark>(config).Reports.FirstOrDefault()?.ResultStatistics?.Median
            ?? throw new InvalidOperationException($"BenchmarkDotNet gave no result.\n{log.GetLog()}");
        yield return Figure.AtMost("`irl` step once converged, median", nanoseconds / 1000, 3, "µs");
    }
}
