using System.Reflection;
using Phalanx.Control;

namespace Phalanx.Tests.Signals;

public sealed class MessageBytesTests
{
    private delegate Span<double> VectorOf(AgentMessage message);

    [Fact]
    public void TheLayoutOfVersion1StaysAsItIs()
    {
        AgentMessage message = new(1, 1) { Sender = 3, Step = 258, LeaderStep = 257, HasRates = true };
        message.State[0] = 1;

        Assert.Equal(
            "5058" + "01" + "01" + "01" + "01" + "8400" + "03000000" + "0201000000000000" + "0101000000000000" + "FFFFFFFFFFFFFFFF"
                + "000000000000F03F" + new string('0', 11 * 16),
            Convert.ToHexString(message.ToBytes()));
    }

    [Fact]
    public void EveryPropertyIsCarried()
    {
        AgentMessage sent = new(3, 2), heard = new(3, 2);
        PropertyInfo[] all = typeof(AgentMessage).GetProperties(), scalars = [.. all.Where(property => property.CanWrite)];
        VectorOf[] vectors = [.. all.Except(scalars).Select(property => property.GetMethod!.CreateDelegate<VectorOf>())];
        int next = 1;
        Array.ForEach(scalars, scalar => scalar.SetValue(sent, Convert.ChangeType(next++, scalar.PropertyType, null)));
        Array.ForEach(vectors, vector => Enumerable.Range(0, vector(sent).Length).Select(_ => 1.0 / next++).ToArray().CopyTo(vector(sent)));

        heard.ReadFrom(sent.ToBytes());

        Assert.All(scalars, scalar => Assert.Equal(scalar.GetValue(sent), scalar.GetValue(heard)));
        Assert.All(vectors, vector => Assert.Equal(vector(sent).ToArray(), vector(heard).ToArray()));
    }

    [Fact]
    public void OtherBytesAreRefusedAndChangeNothing()
    {
        byte[] good = new AgentMessage(3, 2) { Step = 7 }.ToBytes();
        AgentMessage heard = new(3, 2);
        byte[][] bad =
        [
            .. Enumerable.Range(0, good.Length).Select(length => good[..length]),
            [.. good, 0], [0, .. good[1..]], [.. good[..2], 2, .. good[3..]], new AgentMessage(2, 3).ToBytes(),
        ];

        Assert.All(bad, bytes => Assert.Throws<FormatException>(() => heard.ReadFrom(bytes)));
        Assert.Equal(-1, heard.Step);
        Assert.Throws<ArgumentException>(() => heard.WriteTo(new byte[good.Length - 1]));
    }

    [Fact]
    public void MembersThatALaterReleaseAppendsArePassedOver()
    {
        byte[] longer = [.. new AgentMessage(1, 1) { Step = 7 }.ToBytes(), 1, 2, 3];
        longer[6] += 3;
        AgentMessage heard = new(1, 1);

        heard.ReadFrom(longer);

        Assert.Equal(7, heard.Step);
    }
}
