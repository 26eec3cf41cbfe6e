using Phalanx.Files.Expressions;
using Phalanx.Files.Results;

namespace Phalanx.Bench.Parts;

/// <summary>Code that does what the runtime could do is kept only while a whole command gains a tenth from it.</summary>
internal static class Shortcuts
{
    public static IEnumerable<Figure> Measure(Workbench bench)
    {
        double Gain(string offSwitch, string command, string[] options)
        {
            double Seconds(bool isOff) => bench.Phalanx(
                command, "paper-literal", [.. options, "--no-report"], host: bench.HostWith(offSwitch, isOff)).Process.Seconds;
            return Figure.Median(Enumerable.Range(0, bench.Rounds).Select(_ => Seconds(isOff: true) / Seconds(isOff: false)));
        }

        int runs = bench.SweepRuns / 2, duration = bench.IsQuick ? 2 : 1000;
        yield return Figure.AtLeast(
            $"Time with the runtime's sines over ours: a sweep of {runs} seeds",
            Gain(Sines.OffSwitch, "sweep", ["--seeds", $"{runs}", "--jobs", "1"]),
            1.1);
        yield return Figure.AtLeast(
            $"Time with the runtime's decimals over ours: `phalanx run` of {duration:N0} s",
            Gain(ShortestDecimal.OffSwitch, "run", ["--set", $"time.duration={duration}"]),
            1.1);
    }
}
