using Phalanx.Files.Expressions;
using Phalanx.Graphs;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [coupling], and compiles what the drifts sum over its links. Read the followers first.</summary>
internal static class CouplingReader
{
    /// <summary>Null if the plants are not coupled, or after an error.</summary>
    public static Coupling? Read(Section section, Section time, Symbols symbols, Binder binder)
    {
        if (section.Given.FirstOrDefault() is not { Name: var key })
        {
            if (symbols.Sums.Count > 0 && !section.IsFaulty)
            {
                section.Fail("edges", "is missing, and sum_j has no links to sum over. Add it, or adjacency or kind, under [coupling].");
            }

            return null;
        }

        if (new GraphReader(section, time, binder).ReadLinks(pinning: 0) is not { } links)
        {
            return null;
        }

        if (symbols.Sums.Count == 0)
        {
            section.Fail(key, "would have no effect. Sum over the links in followers.drift, as in sum_j(x_j - x).");
            return null;
        }

        return Binder.Compile(section, key, [.. symbols.Sums]) is { } kernel && ConstantsOf(section, links, symbols) is { } constants
            ? new(links, TermsOf(kernel, constants)) { Sums = symbols.Sums.Count }
            : null;
    }

    /// <summary>
    /// The values of the names such as mass_j, for each agent by its number. Agent 0 has only those that all followers share.
    /// </summary>
    private static double[][]? ConstantsOf(Section section, Graph links, Symbols symbols)
    {
        FixedValues constants = new(symbols.OthersConstants);
        IEnumerable<int> ids = Enumerable.Range(1, links.Count);
        if (symbols.OthersConstants.Any(term => term.Dependence != Dependence.None)
            && ids.Any(id => links.HeardBy(id) is [{ From: 0 }, ..]))
        {
            section.Fail("pinning", "links a follower to agent 0, which has none of the followers' own constants that sum_j asks for.");
            return null;
        }

        return [.. ids.Prepend(1).Select(constants.Of)];
    }

    private static LinkTerms TermsOf(Kernel kernel, double[][] constants)
    {
        var evaluators = new Evaluator?[constants.Length];
        return (follower, other, time, state, otherState, terms) =>
        {
            Span<double> variables = stackalloc double[(2 * state.Length) + constants[other].Length];
            state.CopyTo(variables);
            otherState.CopyTo(variables[state.Length..]);
            constants[other].CopyTo(variables[(2 * state.Length)..]);
            (evaluators[follower] ??= kernel.For(follower)).Evaluate(time, variables, [], terms);
        };
    }
}
