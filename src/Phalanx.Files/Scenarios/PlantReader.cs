using Phalanx.Control;
using Phalanx.Files.Expressions;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads a follower's equations, each from the table that gives it for that follower.</summary>
internal static class PlantReader
{
    private const string Nominal = "nominal_input_matrix";

    public static IReadOnlyList<string> Keys { get; } = ["drift", "input_matrix", Nominal, "disturbance_matrix", "disturbance"];

    /// <summary>
    /// The kernels, or null after an error. Unless <paramref name="needsPlant"/>, ω is left out as zero, and a nominal g may
    /// stand in for the true one. f is read from <paramref name="driftKey"/>, and is zero without one.
    /// </summary>
    public static PlantKernels? Read(Func<string, Section> sectionOf, Binder binder, bool needsPlant, string? driftKey)
    {
        Algebra algebra = binder.Algebra;
        Term[] Zeros(int count) => [.. Enumerable.Repeat(algebra.Number(0), count)];
        if (needsPlant && driftKey is not null)
        {
            sectionOf("drift").Require("drift");
        }

        Term[][]? Matrix(string key) => binder.Matrix(sectionOf(key), key, binder.States, binder.Inputs, Binder.Dynamics);
        bool hasNominal = sectionOf(Nominal).Has(Nominal) && sectionOf(Nominal).Items(Nominal) is not [];
        bool standsIn = hasNominal && !needsPlant;
        if (!standsIn)
        {
            sectionOf("input_matrix").Require("input_matrix");
        }

        Term[]? f = driftKey is null ? Zeros(binder.States.Count)
            : binder.Vector(sectionOf(driftKey), driftKey, binder.States, Binder.Dynamics | (driftKey == "drift" ? Dependence.Sum : 0));
        Term[][]? g = Matrix(standsIn ? Nominal : "input_matrix");
        Term[][]? nominal = hasNominal && needsPlant ? Matrix(Nominal) : null;
        if (ReadDisturbanceMatrix(sectionOf("disturbance_matrix"), binder) is not { } d)
        {
            return null;
        }

        var channels = new Size(d[0].Length, "column of disturbance_matrix");
        Section forcing = sectionOf("disturbance");
        if (needsPlant && channels.Count == 0 && forcing.Items("disturbance") is [_, ..])
        {
            forcing.Fail("disturbance", "has no way into the plant. Add disturbance_matrix, with one row per state.");
        }

        Term[]? omega = needsPlant && forcing.Items("disturbance") is not []
            ? binder.Vector(forcing, "disturbance", channels, Binder.Dynamics)
            : Zeros(channels.Count);
        if (f is null || g is null || omega is null)
        {
            return null;
        }

        Term[] u = [.. Enumerable.Range(0, binder.Inputs.Count).Select(k => algebra.Variable(Dependence.Input, k))];
        Term[] rate = [.. f.Select((drift, k) => algebra.AddProducts(algebra.AddProducts(drift, g[k], u), d[k], omega))];
        Kernel? Compile(string key, IEnumerable<Term> terms) => Binder.Compile(sectionOf(key), key, [.. terms]);
        Kernel?[] parts =
        [
            Compile("drift", f),
            Compile(standsIn ? Nominal : "input_matrix", g.SelectMany(row => row)),
            Compile("disturbance_matrix", d.SelectMany(row => row)),
            Compile("disturbance", omega),
            Compile("drift", rate),
        ];
        return parts is [{ } drift, { } inputs, { } matrix, { } disturbance, { } derivative]
            ? new PlantKernels(drift, inputs, matrix, disturbance, derivative, channels.Count)
            {
                Sums = f.Any(term => term.Dependence.HasFlag(Dependence.Sum)) ? binder.Sums.Count : 0,
                NominalInputMatrix = nominal is null ? null : Compile(Nominal, nominal.SelectMany(row => row)),
            }
            : null;
    }

    private static Term[][]? ReadDisturbanceMatrix(Section section, Binder binder)
    {
        const string Key = "disturbance_matrix";
        switch (section.Items(Key))
        {
            case []:
                return [.. Enumerable.Repeat<Term[]>([], binder.States.Count)];
            case [ListNode { Items.Count: > AgentSetup.MaxInputs }, ..]:
                section.Fail(Key, $"has more than the limit of {AgentSetup.MaxInputs} columns.");
                return null;
            case [ListNode first, ..]:
                return binder.Matrix(
                    section, Key, binder.States, new Size(first.Items.Count, "entry of the first row"), Binder.Dynamics);
            default:
                return null;
        }
    }
}
