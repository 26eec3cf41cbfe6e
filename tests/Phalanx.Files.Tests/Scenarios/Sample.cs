using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;

namespace Phalanx.Files.Tests.Scenarios;

/// <summary>Small scenarios for tests to change.</summary>
internal static class Sample
{
    public const string Minimal = """
        format = 1
        [time]
        duration = 0.1
        step = 0.01
        [model]
        states = ["x", "v"]
        inputs = ["u"]
        [followers]
        count = 3
        drift = ["v", "-0.5*x"]
        input_matrix = [[0], [1]]
        input_limit = 5
        initial = [1, 0]

        """;

    /// <summary>Uses every table, and every kind of attack.</summary>
    public const string Rich = """
        format = 1
        name = "All \"of\" it"
        seed = 7
        [time]
        duration = 0.2
        step = 0.01
        substeps = 2
        [model]
        states = ["x", "v"]
        inputs = ["u"]
        positions = ["x"]
        [parameters]
        m = "uniform(1, 2)"
        k = [1, 2, 3]
        spring = "k*x/m"
        [leader]
        drift = ["v", "cos(t)"]
        initial = [0, 1]
        [followers]
        count = 3
        drift = ["v", "-spring"]
        input_matrix = [[0], ["1/m"]]
        input_limit = [5]
        disturbance_matrix = [[0], [1]]
        disturbance = ["0.1*sin(t)"]
        offset = ["i*cos(t)", "-i*sin(t)"]
        initial = [[1, 0], [2, 0], [3, 1]]
        initial_scale = 2
        [[follower]]
        id = 2
        drift = ["v", "-v"]
        input_limit = 3
        [graph]
        edges = [[1, 2], [2, 3, 0.5]]
        pinning = "i == 1"
        [[attack]]
        kind = "actuator"
        start = 0.05
        end = 0.1
        signal = ["-0.5*u"]
        [[attack]]
        kind = "worst-case"
        targets = [1]
        bound = 1
        [[attack]]
        kind = "sensor"
        targets = "i > 1"
        signal = [0.1, 0]
        [[attack]]
        kind = "link"
        from = [0]
        signal = ["t", 0]
        [[attack]]
        kind = "dropout"
        probability = 0.3
        [[attack]]
        kind = "delay"
        steps = 2
        [noise]
        measurement = [0.01, 0]
        [cost]
        Q = [[2, 1], [1, 2]]
        R = 0.5
        gamma = 10
        T = [1, 2]
        [controller]
        kind = "irl"
        gain = [[1, 2]]
        [critic]
        degrees = [2, 4]
        scale = [1, 2]
        [learning]
        window = 0.02
        replay_size = 20
        retention = "latest"
        probe_duration = 0.1
        [defense]
        detect = false
        timeout = 0.5
        [metrics]
        settling_radius = 0.1

        """;

    public static Scenario Load(string text, params string[] sets) => ScenarioSource.FromText(text, "s.toml").With(sets).Load();

    public static string[] Errors(string text, params string[] sets) =>
        [.. Assert.Throws<InputException>(() => Load(text, sets)).Errors.Select(error => error.ToString())];
}
