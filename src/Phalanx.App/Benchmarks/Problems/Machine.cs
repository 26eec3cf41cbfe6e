using Phalanx.Files.Scenarios;
using Phalanx.Simulation;
using static Phalanx.App.Benchmarks.Spelling;

namespace Phalanx.App.Benchmarks.Problems;

/// <summary>
/// A machine under each condition and each fault. Its scenario's header has a line "# Noisy: " with the setting for its sensors' noise, and
/// may have a line "# Informed: " with those for its informed gain.
/// </summary>
internal sealed class Machine(ScenarioSource source, string text)
{
    /// <summary>A fault's times are shares of the run: it begins at the first, and a blackout ends at the second.</summary>
    private const double Onset = 0.3, Return = 0.35;

    private readonly string[] _noisy = Header(text, "Noisy");
    private readonly string[] _informed = Header(text, "Informed");

    public bool HasNoise => _noisy.Length > 0;

    public IEnumerable<Problem> Conditions(string suite, string name)
    {
        IReadOnlyList<string> inputs = source.Load().Model.Inputs;
        string Injection(string factor) => $"attack=[{{signal={List(inputs.Select(input => $"'{factor}*{input}'"))}}}]";
        (string Group, string[] Settings)[] conditions =
        [
            ("clean", []), ("noisy", _noisy), ("weak", [Injection("-0.4")]), ("strong", [Injection("0.5")]),
            ("late", ["attack=[{kind='delay', steps=3}]"]),
        ];
        return conditions.Select(each => Under($"{suite}/{each.Group}/{name}", each.Settings));
    }

    public IEnumerable<Problem> Faults(string suite, string name)
    {
        Formation noisy = source.With(_noisy).Load().Formation;
        double weight = noisy.Controller.Cost.Q.ToSemidefinite(noisy.States, "cost.Q")[0];
        (double step, double duration, string size) = (noisy.Step, noisy.Duration, Number(weight > 0 ? 1 / Math.Sqrt(weight) : 1));
        string onset = Number(Onset * duration);
        string OnFirstState(string signal, string window = "") =>
            $"attack=[{{kind='sensor', {window}signal={List(Enumerable.Repeat("0", noisy.States - 1).Prepend($"'{signal}'"))}}}]";
        (string Group, string Setting)[] faults =
        [
            ("spikes", OnFirstState($"{size}*(mod(round(t/{Number(step)}), 97) == 96)")),
            ("glitch", OnFirstState($"{size}*exp(({onset} - t)/{Number(duration / 100)})", $"start={onset}, ")),
            ("bad-start", OnFirstState($"5*{size}", $"end={Number(step / 2)}, ")),
            ("blackout", $"attack=[{{kind='dropout', start={onset}, end={Number(Return * duration)}}}]"),
            ("slow", $"actuator={{lag={Number(3 * step)}, delay={Number(2 * step)}}}"),
            ("held", $"sensor.period={Number(5 * step)}"),
            ("stale", $"sensor.delay={Number(3 * step)}"),
            ("gaps", "sensor.missing=0.05"),
        ];

        // Rounding to steps of √12 σ has the variance of the noise, and takes its place.
        string rounding = $"sensor.resolution={Numbers(noisy.MeasurementNoise!.Select(deviation => Math.Sqrt(12) * deviation))}";
        return
        [
            Under($"{suite}/quantised/{name}", [rounding]),
            .. faults.Select(each => Under($"{suite}/{each.Group}/{name}", [.. _noisy, each.Setting])),
        ];
    }

    public Problem Under(string name, params IReadOnlyList<string> condition)
    {
        Problem problem = new(name, Goal.LikeInformed, _ => source) { Condition = condition };
        return _informed.Length > 0 ? problem with { Informed = _informed } : problem;
    }

    private static string[] Header(string text, string name) =>
    [
        .. text.Split('\n').Where(line => line.StartsWith($"# {name}: ", StringComparison.Ordinal))
            .SelectMany(line => line[(name.Length + 4)..].Split(' ', StringSplitOptions.RemoveEmptyEntries)),
    ];
}
