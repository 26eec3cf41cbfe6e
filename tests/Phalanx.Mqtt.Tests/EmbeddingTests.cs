using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

public sealed class EmbeddingTests
{
    [Theory]
    [InlineData("OwnLoop", @"t = 0 s, angle error 1\.0000\n(.*\n)*t = 15 s, angle error 0\.0[01]")]
    [InlineData("OwnPlant", @"^Settled at \d")]
    public void TheExampleReachesItsFormation(string example, string expected)
    {
        using Child child = Child.Dotnet(example, AppContext.BaseDirectory, []);
        child.Exits();
        Assert.Matches(expected, child.Output);
    }
}
