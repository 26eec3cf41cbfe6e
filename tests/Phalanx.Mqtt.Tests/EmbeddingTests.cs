using Phalanx.Mqtt.Tests.Support;

namespace Phalanx.Mqtt.Tests;

public sealed class EmbeddingTests
{
    [Theory]
    [InlineData("OwnLoop", @"t = 0 s, angle error 1\.0000\n(.*\n)*t = 15 s, angle error 0\.0[01]")]
    [InlineData("OwnPlant", @"^Settled at \d")]
    [InlineData("OwnLaw", @"Seed 2: irl Settled.*; super-twisting Settled", "paper.toml")]
    public void TheExampleReachesItsFormation(string example, string expected, params string[] arguments)
    {
        using Child child = Child.Dotnet(example, AppContext.BaseDirectory, arguments);
        child.Exits();
        Assert.Matches(expected, child.Output);
    }
}
