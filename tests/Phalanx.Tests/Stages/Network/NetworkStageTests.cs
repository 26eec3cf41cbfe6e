using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Signals;
using Phalanx.Stages.Network;

namespace Phalanx.Tests.Stages.Network;

public class NetworkStageTests
{
    private static readonly AgentSetup Setup = Cart.Setup with { Neighbors = [new(2, 1), new(3, 3)] };
    private readonly Neighborhood _network = new(Setup, new() { Kind = ControllerKind.None }, Cart.Design());
    private readonly Design _design = Cart.Design(ModelUse.None);
    private readonly Belief _belief = new(Setup);

    [Fact]
    public void TheErrorIsTheWeightedSumOfDifferences() => Assert.Equal(
        [(1 * (5 - 1)) + (3 * (5 - 2)), 4],
        _network.Combine([From(3, 0, x: 2), From(2, 0, x: 1)], _belief.At(0, 5, 1), _design).Chi.ToArray());

    [Fact]
    public void ALateMessageIsCarriedForwardAtItsRate()
    {
        AgentMessage late = From(3, 0, x: 2);
        late.Drift[0] = 10;
        Assert.Equal(4 + (3 * (5 - 2.3)), _network.Combine([From(2, 3, x: 1), late], _belief.At(3, 5, 0), _design).Chi[0], 1e-12);
    }

    [Fact]
    public void TheWeightOfASilentNeighbourGoesToTheOthers()
    {
        _network.Combine([From(2, 0, x: 1), From(3, 0, x: 2)], _belief.At(0, 5, 0), _design);
        Assert.Equal(4 * (5 - 1), _network.Combine([From(2, 26, x: 1)], _belief.At(26, 5, 0), _design).Chi[0]);
    }

    [Fact]
    public void AMessageThatItsReaderChangedIsWrittenAnew()
    {
        Transmitter transmitter = new(Setup);
        Command last = new(2, 1);
        last.HoldingPush.Set([0, 7]);
        AgentMessage first = transmitter.Compose(_belief.At(4, 5, 1), last, _network.Forwarded, _network.Team);
        (first.Sender, first.State[0], first.Correction[1]) = (9, 0, 0);
        AgentMessage again = transmitter.Compose(_belief, last, _network.Forwarded, _network.Team);
        Assert.Equal((1, 4, 5, 7), (again.Sender, again.Step, again.State[0], again.Correction[1]));
    }

    private static AgentMessage From(int sender, long step, double x)
    {
        AgentMessage message = new(2, 1) { Sender = sender, Step = step };
        message.State[0] = x;
        return message;
    }
}
