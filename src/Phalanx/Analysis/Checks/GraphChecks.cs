using System.Numerics;
using Phalanx.Graphs;
using static System.FormattableString;

namespace Phalanx.Analysis.Checks;

/// <summary>The checks on who hears whom.</summary>
internal static class GraphChecks
{
    /// <summary>‖H⁻¹‖ times the mean κ, above which the team's slowest mode gets under 1% of the gain that each follower designs.</summary>
    private const double WeakPinning = 100;
    private const int MostListed = 8;

    /// <summary>A formation with a follower out of reach is invalid, and never gets here.</summary>
    public static Finding Reachability(Graph graph)
    {
        int pinned = Enumerable.Range(1, graph.Count).Count(id => graph.HeardBy(id)[0].From == 0);
        return Finding.Passed("reachability", $"The leader reaches every follower; {pinned} of {graph.Count} hear it directly.");
    }

    public static Finding Spectrum(Graph graph, bool isRelayed)
    {
        const string Key = "spectrum";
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
        string figures = $"{Eigenvalues(spectrum)} {symmetrizer} ‖H⁻¹‖ {(spectrum.IsExact ? "=" : "≤")} {Number(norm)}.";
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
