using Phalanx.Files.Scenarios;

namespace Phalanx.Mqtt.Tests.Support;

/// <summary>Carts on springs. One without control is pulled far from its place, but not further however long that lasts.</summary>
internal static class Carts
{
    public const string Drift = """drift = ["v", "-0.5*x - 0.8*v"]""";

    public const string Text = $"""
        format = 1
        [time]
        duration = 8
        step = 0.04
        [model]
        states = ["x", "v"]
        inputs = ["force"]
        [leader]
        drift = ["v", "-0.09*x"]
        initial = [0, 0.3]
        [followers]
        count = 4
        {Drift}
        input_matrix = [[0], [1]]
        input_limit = 20
        offset = ["2*i", 0]
        initial = ["2*i + cos(2*i)", 0]
        [graph]
        kind = "ring"
        pinning = "i != 2"
        [cost]
        Q = [10, 1]
        R = 1

        """;

    public static Scenario Load(params string[] changes) => ScenarioSource.FromText(Text).With(changes).Load();
}
