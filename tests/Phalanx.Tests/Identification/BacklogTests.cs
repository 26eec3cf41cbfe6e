using Phalanx.Identification;
using Phalanx.Signals;

namespace Phalanx.Tests.Identification;

public class BacklogTests
{
    [Fact]
    public void AGapIsBridgedExactlyUnderAConstantDriftWhateverStoodInForIt()
    {
        // ẋ = 2u + 3, read at every fourth step.
        double[] inputs = [0, 1, -2, 5, 0.5, 7, -1, 0, 2];
        Backlog backlog = new(states: 1, inputs: 1, period: 0.1, depot: null);
        OwnMotion own = new(states: 1, inputs: 1, period: 0.1, angles: []);
        List<(long At, long Step, double Rate)> released = [];
        double x = 0;
        for (int step = 0; step < inputs.Length; step++)
        {
            x += 0.1 * ((2 * inputs[step]) + 3);
            own.IsRead[0] = step % 4 == 0;
            own.TakeInput([1], [inputs[step]], [inputs[step]]);
            own.TakeState(step, [own.IsRead[0] ? x : 999], hasRate: step > 0);
            backlog.Add(own, own.Input, distance: 0);
            while (backlog.Release(gain: [2]))
            {
                released.Add((step, backlog.Step.Step, backlog.Step.Rate[0]));
            }
        }

        Assert.Equal([4, 4, 4, 4, 8, 8, 8, 8], released.Select(one => one.At));
        Assert.Equal([1, 2, 3, 4, 5, 6, 7, 8], released.Select(one => one.Step));
        Assert.All(released, one => Assert.Equal((2 * inputs[one.Step]) + 3, one.Rate, 1e-12));
    }
}
