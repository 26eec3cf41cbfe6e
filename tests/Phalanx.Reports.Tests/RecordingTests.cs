using CsCheck;
using Phalanx.Reports.Recording;
using Phalanx.Simulation;

namespace Phalanx.Reports.Tests;

public class RecordingTests
{
    [Fact]
    public void ThinningKeepsThePeaksAndInventsNothing() => Gen.Select(Gen.Int[-50, 50].Array[1, 600], Gen.Int[2, 40]).Sample(
        (signal, buckets) =>
        {
            (double[] steps, double[] values) = Thinned(signal.Select(value => (float)value), buckets).Line(0);
            Assert.InRange(steps.Length, 1, 2 * (buckets + 1));
            Assert.Equal((signal.Min(), signal.Max()), ((int)values.Min(), (int)values.Max()));
            Assert.Equal(steps.Select(step => (double)signal[(int)step]), values);
            Assert.Equal(steps.Distinct().Order(), steps);
        },
        seed: "0000000000aa",
        iter: 300);

    [Fact]
    public void ASignalWithoutAValueLeavesAGap()
    {
        (double[] steps, double[] values) =
            Thinned(Enumerable.Range(0, 1000).Select(k => k is >= 400 and < 600 ? 1 : float.NaN), 16).Line(0);
        Assert.Equal([400, 599], steps.Where((_, k) => !double.IsNaN(values[k])));
    }

    [Fact]
    public void AOneStepAttackShowsInALongRun()
    {
        RunRecorder record = Record(Formation("time.duration=1000", "attack=[{start=700.02, end=700.04, targets=[2], signal=[7]}]"));
        Curve attack = record.Of(2, record.Columns.Attack);
        Assert.Equal(700.02, attack.Times[Array.IndexOf(attack.Values, 7.0)], 6);

        IReadOnlyList<Frame> frames = record.Frames.Frames;
        Frame marked = Assert.Single(frames, frame => frame.Events.Contains(Events.Attacked));
        Assert.Equal([Events.None, Events.Attacked, Events.None], marked.Events);
        Assert.Same(frames.First(frame => frame.Time >= 700.02), marked);
        Assert.Equal((0, 1000), (frames[0].Time, frames[^1].Time));
        Assert.All(frames, frame => Assert.Equal(frame.Time, frame.Leader[0], 1e-3));
    }

    [Fact]
    public void MemoryDoesNotGrowWithTheDuration()
    {
        static long Allocated(string duration)
        {
            RunRecorder record = null;
            long bytes = 0;
            Simulator.Run(Formation(duration), snapshot =>
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                (record ??= new(snapshot, [0])).Observe(snapshot);
                bytes += GC.GetAllocatedBytesForCurrentThread() - before;
            });
            return bytes;
        }

        long brief = Allocated("time.duration=100");
        Assert.InRange(Allocated("time.duration=2000"), 0, 1.1 * brief);
    }

    [Fact]
    public void MapCoordinatesKeepTheirCentimetres()
    {
        RunRecorder record = Record(Formation("leader.initial=[5000000, 0]", "followers.initial=[5000000.03, 0]"));
        Assert.Equal(5000000.03, record.Of(1, record.Columns.State).Values[0], 4);
    }

    private static Formation Formation(params string[] changes) => Reported.Carts(1, changes).Load().Formation;

    private static RunRecorder Record(Formation formation)
    {
        RunRecorder record = null;
        Simulator.Run(formation, snapshot => (record ??= new(snapshot, [0])).Observe(snapshot));
        return record;
    }

    private static PeakTable Thinned(IEnumerable<float> signal, int buckets)
    {
        PeakTable table = new(1, buckets);
        foreach ((int step, float value) in signal.Index())
        {
            table.MoveTo(step);
            table.Add(0, [value]);
        }

        return table;
    }
}
