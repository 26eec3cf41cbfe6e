using Phalanx.Control;
using Phalanx.Files;
using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Tests.Files;

public sealed class ControllerFileTextTests
{
    private static readonly Formation Paper = PaperExample.Create() with { Duration = 3 };
    private static readonly ControllerFile Learned = new(["x", "y", "vx", "vy"], ["ax", "ay"], Simulator.Run(Paper).Controllers);

    [Fact]
    public void WhatIsWrittenReadsBackAndPlaysTheSame()
    {
        ControllerFile read = ControllerFile.Parse("\uFEFF" + Learned.ToJsonString());
        double Cost(ControllerFile file) =>
            Simulator.Run(Paper with { Followers = [.. Paper.Followers.Select((f, k) => f with { Saved = file.For(k + 1) })] }).Cost;

        Assert.Equal(Learned.ToJsonString(), read.ToJsonString());
        Assert.Equal(Learned.For(2).Cost, read.For(2).Cost);
        Assert.Equal(Learned.For(2).Critic, read.For(2).Critic);
        Assert.Equal(Cost(Learned), Cost(read));
    }

    [Theory]
    [InlineData("\"format\": 1", "\"format\": 2", "controller.json:2:13: this file is in format 2")]
    [InlineData("\"weights\"", "\"weighs\"", "agent 1 has no 'weights'")]
    [InlineData("\"agents\": [", "\"agents\": [], \"more\": [", "holds no controller")]
    [InlineData("\"vx\",\"vy\"]", "\"vx\",\"vx\"]", "names that differ")]
    [InlineData("}", "", "not valid JSON")]
    public void ADamagedTextIsRefusedWithItsPlace(string good, string bad, string message) =>
        Assert.Contains(
            message, Assert.Throws<FormatException>(() => ControllerFile.Parse(Learned.ToJsonString().Replace(good, bad))).Message);

    [Fact]
    public void NamesAndNumbersMustFitTheControllers()
    {
        SavedController first = Learned.For(1);

        Assert.Equal("controller.saved", Assert.Throws<SettingException>(() => new ControllerFile(["x"], ["u"], [first])).Key);
        Assert.Equal("follower.id", Assert.Throws<SettingException>(() => Learned.For(5)).Key);
        Assert.Same(first, new ControllerFile(Learned.States, Learned.Inputs, [first]).For(5));
    }
}
