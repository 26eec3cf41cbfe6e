using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Tests.Control;

public sealed class OptionEqualityTests
{
    [Fact]
    public void OptionsThatWereWrittenAlikeAreEqual()
    {
        static ControllerOptions Options(double gain = 1, double q = 2, int degree = 4, double center = 0) => new()
        {
            Gain = [[gain, 2]],
            Cost = new() { Q = Weight.Full([q, 0], [0, 1]), R = Weight.Diagonal(3), T = 2 },
            Critic = new() { Degrees = [2, degree], Scale = [1, 2], Centers = [[center, 0]] },
            Safety = new() { Distance = 1, Obstacles = [new([1, 2], 0.5)] },
        };

        Assert.Equal(Options(), Options());
        Assert.Equal(Options().GetHashCode(), Options().GetHashCode());
        Assert.All([Options(gain: 2), Options(q: 3), Options(degree: 3), Options(center: 1)], other => Assert.NotEqual(Options(), other));
    }

    [Fact]
    public void AWeightReadsBackAsItWasGiven()
    {
        Weight scalar = 0.5, diagonal = Weight.Diagonal(1, 2), full = Weight.Full([1, 0], [0, 2]);

        Assert.Equal((0.5, null, null), (scalar.Scalar, scalar.Entries, scalar.Rows));
        Assert.Equal([1, 2], diagonal.Entries);
        Assert.Equal([0, 2], full.Rows[1]);
        Assert.Equal("0.5 [1, 2] [[1, 0], [0, 2]]", $"{scalar} {diagonal} {full}");
    }
}
