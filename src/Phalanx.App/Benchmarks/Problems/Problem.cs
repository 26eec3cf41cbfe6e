using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;

namespace Phalanx.App.Benchmarks.Problems;

/// <summary>One scenario of the benchmark, and what a controller must achieve on it.</summary>
/// <param name="Name">SUITE/GROUP/PROBLEM.</param>
/// <param name="Goal">When a run holds.</param>
/// <param name="Base">The scenario for a seed. Only a problem that <see cref="IsDrawn"/> has another for each.</param>
internal sealed record Problem(string Name, Goal Goal, Func<long, ScenarioSource> Base)
{
    /// <summary>What stands for a file's name in the address of a bundled problem.</summary>
    public const string Scheme = "benchmark:";

    /// <summary>The tables that say how the followers are controlled. The informed run has none of them, whatever is set.</summary>
    private static readonly Table[] OfController =
        [ScenarioFormat.Controller, ScenarioFormat.Critic, ScenarioFormat.Learning, ScenarioFormat.Defense];

    /// <summary>What turns the base into this problem, as for <c>--set</c>.</summary>
    public IReadOnlyList<string> Condition { get; init; } = [];

    /// <summary>The settings that, with the linear controller, give the informed run.</summary>
    public IReadOnlyList<string> Informed { get; init; } = [$"controller.gain={ScenarioFormat.Informed}"];

    /// <summary>The least cost that an optimiser found on the true plant, where that is known.</summary>
    public double? LeastCost { get; init; }

    public bool IsDrawn { get; init; }

    /// <summary>The user's file that it is made of; null if it is bundled.</summary>
    public string? File { get; init; }

    public ScenarioSource At(long seed) => Base(seed).With(Condition);

    /// <summary>The scenario under the informed gain, on the same plant, sensors and attacks.</summary>
    public ScenarioSource InformedTwin(ScenarioSource scenario)
    {
        // A nominal drift is a hint to the controller, unless an estimator cannot do without it.
        string[] untold =
            (scenario.Root[ScenarioFormat.Model.Name] as TableNode)?["measured"] is null ? ["followers.nominal_drift=[]"] : [];
        return scenario.Without(OfController).With(["controller.kind=linear", .. untold, .. Informed]);
    }

    /// <summary>The arguments with which <c>phalanx</c> repeats a run.</summary>
    public IEnumerable<string> Replay(long seed, IEnumerable<string> settings) => File is null
        ? ScenarioOverride.RunArguments(FormattableString.Invariant($"{Scheme}{Name}{(IsDrawn ? $"@{seed}" : "")}"), settings, seed)
        : ScenarioOverride.RunArguments(File, Condition.Concat(settings), seed);
}
