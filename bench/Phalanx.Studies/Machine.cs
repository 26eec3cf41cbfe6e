using System.Globalization;
using System.Text.RegularExpressions;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Toml;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>A published machine: a scenario whose header gives the settings of its informed gain and of its sensor noise.</summary>
internal sealed partial class Machine(string path)
{
    private readonly ScenarioSource _source = ScenarioSource.FromFile(path);
    private readonly string[] _lines = File.ReadAllLines(path);

    public string Name => _source.Stem;

    private IEnumerable<string> Drift => ((ListNode)((TableNode)_source.Root["followers"]!)["drift"]!).Items.Select(Text);

    public static Machine[] In(string folder) =>
        [.. Directory.GetFiles(folder, "*.toml").Select(file => new Machine(file))
            .OrderBy(machine => machine.Name, StringComparer.Ordinal)];

    public Formation Load(int seed, params IEnumerable<string> settings) => _source.With([$"seed={seed}", .. settings]).Load().Formation;

    /// <summary>The default controller, and the Riccati gain of the true linearisation, under conditions joined by '+'.</summary>
    public Trial Run(string conditions, int seed)
    {
        string[] settings = [.. conditions.Split('+').SelectMany(condition => Settings(condition, seed))];
        Formation learning = Load(seed, settings);
        Formation informed = Load(
            seed, [.. settings.Where(setting => !setting.Contains("nominal_drift")), "controller.kind=linear", .. Header("Informed")]);
        return new(Simulator.Run(learning), Simulator.Run(informed), learning.SettlingRadius);
    }

    /// <summary>The default controller, without the informed one beside it.</summary>
    public RunResult RunAlone(string condition, int seed) => Simulator.Run(Load(seed, Settings(condition, seed)));

    public IEnumerable<string> Settings(string condition, int seed) => condition switch
    {
        "clean" => [],
        "noisy" => Header("Noisy"),
        "weak" => [Injection("-0.4")],
        "strong" => [Injection("0.5")],
        "late" => ["attack=[{kind=\"delay\", steps=3}]"],
        "lossy" => [.. Header("Noisy"), "attack=[{kind=\"dropout\", probability=0.3}]"],
        "right" => [Nominal(Drift)],
        "wrong" => [Nominal(WrongDrift(new(seed, "wrong drift")))],
        _ => throw new ArgumentException($"There is no condition '{condition}'.", nameof(condition)),
    };

    private static string Text(Node node) =>
        node is NumberNode number ? number.Value.ToString("R", CultureInfo.InvariantCulture) : ((TextNode)node).Value;

    private static string List(IEnumerable<string> expressions) => $"[{string.Join(", ", expressions.Select(text => $"\"{text}\""))}]";

    private static string Nominal(IEnumerable<string> drift) => $"followers.nominal_drift={List(drift)}";

    /// <summary>A name, or a number that is no exponent.</summary>
    [GeneratedRegex(@"[A-Za-z]\w*|(?<![\^\w.])\d+\.?\d*(e-?\d+)?")]
    private static partial Regex Token();

    private string[] Header(string name) =>
        _lines.Single(line => line.StartsWith($"# {name}: ", StringComparison.Ordinal))[(name.Length + 4)..].Split(' ');

    private string Injection(string factor)
    {
        IEnumerable<Node> inputs = ((ListNode)((TableNode)_source.Root["model"]!)["inputs"]!).Items;
        return $"attack=[{{kind=\"actuator\", signal={List(inputs.Select(input => $"{factor}*{Text(input)}"))}}}]";
    }

    /// <summary>Each number and each parameter is 30% too large or too small, and so is each row that has none.</summary>
    private IEnumerable<string> WrongDrift(SeededRandom random)
    {
        Dictionary<string, string> known = [];
        string Off(string text) => $"({(random.Uniform() < 0.5 ? "0.7" : "1.3")}*({text}))";
        string Spoil(string text) =>
            Token().Replace(text, token => char.IsDigit(token.Value[0]) ? Off(token.Value) : Parameter(token.Value));
        string Parameter(string name) => known.TryGetValue(name, out string? spoiled) ? spoiled : known[name] =
            (_source.Root["parameters"] as TableNode)?[name] switch
            {
                null => name,
                TextNode expression => $"({Spoil(expression.Value)})",
                _ => Off(name),
            };

        return [.. Drift.Select(row => Spoil(row) is var spoiled && spoiled != row ? spoiled : Off(row))];
    }

    /// <summary>One run beside the informed one.</summary>
    public sealed record Trial(RunResult Result, RunResult Informed, double Radius)
    {
        public bool Holds => Result.SteadyError <= Math.Max(Radius, 1.5 * Informed.SteadyError ?? 0);

        public double CostRatio => Result.Cost / Informed.Cost;

        public bool HasAlarm => Result.Agents.Any(agent => agent.AlarmTime is not null);
    }
}
