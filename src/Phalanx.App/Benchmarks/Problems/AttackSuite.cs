namespace Phalanx.App.Benchmarks.Problems;

/// <summary>Each kind of attack on the paper's example. Most begin at 8 s, as the paper's does.</summary>
internal static class AttackSuite
{
    private const string Noise = "noise.measurement=0.01";

    public static IEnumerable<(string Name, string[] Settings)> Cases =>
    [
        ("none/clean", [Attacks()]),
        ("none/noisy", [Attacks(), Noise]),
        ("actuator/paper", []),
        ("actuator/paper-noisy", [Noise]),
        ("actuator/tenfold", [Attacks(Papers("10"))]),
        ("actuator/tenfold-noisy", [Attacks(Papers("10")), Noise]),
        ("actuator/loss-of-effect", [Attacks("start=8, signal=['-0.6*ux', '-0.6*uy']")]),
        ("actuator/ramp", [Attacks("start=8, signal=['0.3*(t - 8)', 0]")]),
        ("actuator/overpowering", [Attacks("start=8, end=10, targets=[2], signal=[60, 0]")]),
        ("worst-case/priced", [Attacks("kind='worst-case', start=8, bound=5, gamma=10")]),
        ("worst-case/free", [Attacks("kind='worst-case', start=8, bound=5")]),
        ("sensor/position", [Sensor("2, 0, 0, 0")]),
        ("sensor/velocity", [Sensor("0, 0, 2, 0")]),
        ("sensor/creep", [Sensor("'0.1*(t - 8)', 0, 0, 0")]),
        ("link/state", [Lie("state", "2, 0, 0, 0")]),
        ("link/leader-state", [Lie("leader-state", "2, 0, 0, 0")]),
        ("link/leader-state-at-once", [Lie("leader-state", "2, 0, 0, 0"), "attack.start=0"]),
        ("link/correction", [Lie("correction", "0, 0, 2, 0")]),
        ("link/replay", [Attacks("kind='replay', start=8, from=[1], steps=200")]),
        ("network/dropout", [Attacks(Papers("1"), "kind='dropout', probability=0.3")]),
        ("network/cut-link", [Attacks(Papers("1"), "kind='dropout', targets=[2], from=[1]")]),
        ("network/no-leader", [Attacks(Papers("1"), "kind='dropout', start=8, from=[0]")]),
        ("network/delay-2", [Attacks(Papers("1"), "kind='delay', steps=2")]),
        ("network/delay-20", [Attacks(Papers("1"), "kind='delay', steps=20")]),
    ];

    private static string Attacks(params string[] attacks) => $"attack=[{string.Join(", ", attacks.Select(keys => $"{{{keys}}}"))}]";

    private static string Papers(string size) =>
        $"start=8, signal=['{size}*(ax1*sin(wx1*t + theta) + ax2*cos(wx2*t + phi))', "
        + $"'{size}*(ay1*cos(wy1*t + phi) + ay2*sin(wy2*t + theta))']";

    private static string Sensor(string signal) => Attacks($"kind='sensor', start=8, targets=[2], signal=[{signal}]");

    private static string Lie(string part, string signal) =>
        Attacks($"kind='link', part='{part}', start=8, targets=[2], from=[1], signal=[{signal}]");
}
