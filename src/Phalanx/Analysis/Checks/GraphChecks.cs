using System.Numerics;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.Analysis.Checks;

/// <summary>The checks on who hears whom.</summary>
internal static class GraphChecks
{
    /// <summary>‖H⁻¹‖ times the mean κ, above which the team's slowest mode gets under 1% of the gain that each follower designs.</summary>
    private const double WeakPinning = 100;
    private const int MostListed = 8;

    /// <summary>A formation with a follower out of reach is invalid, and never gets here.</summary>
    public static Finding Reachability(Formation formation, Graph graph)
    {
        const string Key = "reachability";
        int pinned = formation.Ids.Count(id => graph.HeardBy(id) is [{ From: 0 }, ..]);
        string reach = graph.Leaders switch
        {
            null => Invariant($"The leader reaches every follower; {pinned} of {graph.Count} hear it directly."),
            [] => "Some follower's state reaches all the others, so they can agree.",
            var leaders => $"Every other follower is reached from a leader: {Finding.Name(leaders)}.",
        };
        if (graph.Schedule is null)
        {
            return Finding.Passed(Key, $"{reach}");
        }

        IEnumerable<double> TimesFrom(long first)
        {
            for (long step = first; step <= formation.Steps; step++)
            {
                yield return Clock.TimeOf(step, formation.Step);
            }
        }

        Graph late = graph.Where((id, link) => TimesFrom(formation.FirstSteadyStep).Any(time => graph.WeightAt(id, link, time) > 0));
        return late.Unreachable() is [_, ..] lost
            ? Finding.Warning(
                Key,
                $"The links that are up in the last 40% of the run leave out {Finding.Name(lost)}.",
                $"Let one of their links in [graph] come up again, unless they are meant to be cut off.")
            : Finding.Passed(Key, $"{reach} That is over time, with the links that are ever up in the last 40% of the run.");
    }

    /// <summary>Every link's gap grows alike, so one that passes over other followers asks for less than theirs add up to.</summary>
    public static Finding Headway(Graph graph)
    {
        const string Key = "headway";
        int[] ids = [.. Enumerable.Range(1, graph.Count).Where(id => graph.HeardBy(id).Any(link => Math.Abs(link.From - id) > 1))];
        return ids.Length == 0
            ? Finding.Passed(Key, $"Each link joins two agents in a row. The other checks take the gaps at a standstill.")
            : Finding.Warning(
                Key,
                $"A link of {Finding.Name(ids)} passes over others, and its gap grows by one headway only. The slots are a compromise.",
                $"Let each follower hear only those next to it in number.");
    }

    public static Finding Spectrum(Graph graph, bool isRelayed)
    {
        const string Key = "spectrum";
        if (graph.Leaders is [])
        {
            return Finding.Skipped(Key, "Without a leader H is singular.");
        }

        string about = (graph.Schedule is null ? "" : "With each link at its highest weight: ")
            + (graph.Leaders is null ? "" : "With each leader pinned by 1: ");
        graph = graph.Grounded;
        GraphSpectrum spectrum = new(graph);
        double norm = spectrum.InverseNorm();
        double coupling = Enumerable.Range(1, graph.Count).Average(id => graph.HeardBy(id).Sum(link => link.Weight));
        FormattableString advice = $"Set controller.relay = true, or raise graph.pinning, above all for followers far from the leader.";
        if (!double.IsFinite(norm))
        {
            return Finding.Warning(Key, $"H is too near singular to bound ‖H⁻¹‖.", advice);
        }

        (double[] pi, double smallest) = spectrum.Symmetrizer();
        string symmetrizer = !(smallest > 0) ? "No Π was found to working precision."
            : Invariant($"{Describe(pi)} gives λmin(Hₛ) {(spectrum.IsExact ? "=" : "≥")} {Number(smallest)}.");
        string figures = $"{about}{Eigenvalues(spectrum)} {symmetrizer} ‖H⁻¹‖ {(spectrum.IsExact ? "=" : "≤")} {Number(norm)}.";
        return norm * coupling <= WeakPinning ? Finding.Passed(Key, $"{figures}")
            : isRelayed ? Finding.Passed(Key, $"{figures} The pinning is weak for this graph, and the relay makes up for that.")
            : Finding.Warning(
                Key, $"{figures} The pinning is weak: a small χ can hide a large formation error, which fades slowly.", advice);
    }

    private static string Eigenvalues(GraphSpectrum spectrum)
    {
        if (spectrum.Eigenvalues() is not { } values)
        {
            (double low, double high) = spectrum.EigenvalueRange();
            return $"The eigenvalues of H have real parts from at least {Number(low)} to at most {Number(high)} (sparse bounds).";
        }

        return values.Length <= MostListed
            ? $"Eigenvalues of H: {string.Join(", ", values.Select(Number))}."
            : $"The eigenvalues of H have real parts from {Number(values[0].Real)} to {Number(values[^1].Real)}.";
    }

    private static string Describe(double[] pi) =>
        pi.All(entry => Math.Abs(entry - 1) < 1e-5) ? "Π = I"
        : pi.Length <= MostListed ? $"Π = diag({string.Join(", ", pi.Select(Number))})"
        : $"Π, with entries from {Number(pi.Min())} to {Number(pi.Max())},";

    private static string Number(double value) =>
        Math.Abs(value) is >= 0.01 and < 1e4 ? Invariant($"{value:F4}") : Invariant($"{value:G4}");

    private static string Number(Complex value) => Math.Abs(value.Imaginary) <= 1e-7 * value.Magnitude
        ? Number(value.Real)
        : $"{Number(value.Real)} {(value.Imaginary < 0 ? '-' : '+')} {Number(Math.Abs(value.Imaginary))}i";
}
