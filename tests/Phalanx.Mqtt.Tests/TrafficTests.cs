using System.Text.Json.Nodes;
using Phalanx.Mqtt.Protocol;
using Phalanx.Mqtt.Tests.Support;
using Phalanx.Safety;

namespace Phalanx.Mqtt.Tests;

/// <summary>The safety stage over the protocol. Cart 2 is sent to a slot beyond cart 1, which it does not hear.</summary>
public sealed class TrafficTests
{
    private static readonly string[] Overtaking =
        ["model.positions=['x']", "graph={edges=[], pinning=1}", "followers.offset=[[-2, 0], [3, 0]]", "safety.distance=1"];

    [Fact]
    public void AgentsKeepApartByThePositionsThatTheyPublish()
    {
        Field field = new(0, Overtaking);
        Assert.InRange(Closest(field, 12), 1, 1.5);
        Assert.Equal(SafetyState.Intervening, field.Robots[2].Orders[^1].SafetyState);
        Assert.Empty(field.Robots[2].Orders[^1].Warnings);
    }

    [Fact]
    public void AnAgentThatHearsNoPositionsSaysSo()
    {
        Field field = new(0, Overtaking) { Passes = (packet, _) => packet.Address.Subject != Subject.Position };
        Assert.True(Closest(field, 12) < 0);
        Assert.Contains("has no fresh position of agent 1", field.Robots[2].Orders[^1].Warnings);
    }

    [Fact]
    public void ARobotWhoseAgentHasDiedIsStillAvoided()
    {
        Field field = new(0, Overtaking);
        field.Run(6);
        field.Agents[1] = null;
        Assert.InRange(Closest(field, 10), 1, 2);
        Assert.Contains("has no fresh position of agent 1", field.Robots[2].Orders[^1].Warnings);
    }

    [Fact]
    public void ALeaderWithABodyIsAvoided()
    {
        Field field = new(0, [.. Overtaking, "followers.offset=[[3, 0], [-4, 0]]", "leader.body=true", "safety.distance=0.7"]);
        Assert.InRange(Closest(field, 10, ahead: 0), 0.7, 1.1);
    }

    [Theory]
    [InlineData("[]", null, null)]
    [InlineData("""[{"position": [-0.2]}]""", true, null)]
    [InlineData("""[{"position": [-0.2], "velocity": [9]}]""", true, true)]
    public void WhatTheRobotSensesIsAvoidedAndACommandSaysWhatWasDone(string nearby, bool? intervention, bool? isHopeless)
    {
        Bench bench = new(Carts.Load("model.positions=['x']", "followers.count=1", "graph={edges=[], pinning=1}", "safety.distance=1",
            "followers.offset=[0, 0]", "controller={kind='linear', gain=[[15, 5]]}", "followers.nominal_drift=['v', 0]"), new(1));
        bench.Measure(0, $",\"nearby\":{nearby}");
        bench.Lead(0);
        JsonNode command = bench.Commands.Single();
        Assert.Equal((intervention, isHopeless), ((bool?)command["intervention"], (bool?)command["no_safe_command"]));
        Assert.True(isHopeless is null || (double)command["command"][0] > 19.99);
    }

    [Theory]
    [InlineData("""[{"position": [1, 2]}]""")]
    [InlineData("""[{"position": [null]}]""")]
    [InlineData("""[{"position": [1e200]}]""")]
    [InlineData("""[{"position": [1], "radius": -1}]""")]
    [InlineData("[3]")]
    public void AMeasurementWithAMalformedBodyIsDropped(string nearby)
    {
        Bench bench = new(Carts.Load("model.positions=['x']", "safety.distance=1"), new(1));
        bench.Measure(0, $",\"nearby\":{nearby}");
        Assert.Equal(1, bench.Drops.ToDictionary()[Drop.Malformed]);
    }

    /// <summary>The least lead that a robot has over the next.</summary>
    private static double Closest(Field field, int seconds, int ahead = 1) => Enumerable.Range(0, 20 * seconds).Min(_ =>
    {
        field.Run(Field.Period);
        return field.Robots[ahead].X - field.Robots[ahead + 1].X;
    });
}
