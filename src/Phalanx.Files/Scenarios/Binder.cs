using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>How many entries a list needs, and what each stands for.</summary>
internal readonly record struct Size(int Count, string Each);

/// <summary>
/// Turns a key's expressions into terms of the right sizes. Null means that the key is absent, or its error is reported.
/// </summary>
internal sealed class Binder(Symbols symbols, Model model, int count)
{
    /// <summary>What a follower's dynamics may depend on.</summary>
    public const Dependence Dynamics = Dependence.Follower | Dependence.Time | Dependence.State;

    public Model Model => model;

    public Algebra Algebra => symbols.Algebra;

    /// <inheritdoc cref="Symbols.Sums"/>
    public IReadOnlyList<Term> Sums => symbols.Sums;

    public Size States { get; } = new(model.States.Count, $"state ({Wording.List(model.States, most: 6)})");

    public Size Inputs { get; } = new(model.Inputs.Count, $"input ({Wording.List(model.Inputs, most: 6)})");

    public Size Followers { get; } = new(count, "follower");

    public static bool HasSize(Section section, string key, ListNode list, Size size, string has = "has")
    {
        if (list.Items.Count != size.Count)
        {
            string found = list.Items is [ListNode, ..]
                ? Wording.Count(list.Items.Count, "row")
                : Wording.Count(list.Items.Count, "entry", "entries");
            section.Fail(key, $"{has} {found}. Give {size.Count}, one per {size.Each}.", list);
        }

        return list.Items.Count == size.Count;
    }

    public static Kernel? Compile(Section section, string key, IReadOnlyList<Term>? terms)
    {
        Kernel? kernel = terms is null ? null : new Kernel(terms);
        if (kernel?.Operations > Kernel.MostOperations)
        {
            section.Fail(key, $"takes more than the limit of {Wording.Count(Kernel.MostOperations, "operation")}.");
            return null;
        }

        return kernel;
    }

    /// <summary>The values for a follower, or for the leader as 0, if they are finite.</summary>
    public static double[]? Values(Section section, string key, FixedValues terms, int follower)
    {
        double[] values = terms.Of(follower);
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var wrong)
        {
            section.Fail(
                key,
                $"comes to {Wording.Number(values[wrong])}{(follower > 0 ? $" for follower {follower}" : "")}. It must be finite.");
            return null;
        }

        return values;
    }

    public Term? Scalar(Section section, string key, Dependence allowed) =>
        section[key] is { } node ? symbols.Bind(node, section.Label(key), allowed) : null;

    /// <summary>The term of one of a key's entries, which are counted from 0.</summary>
    public Term? Entry(Section section, string key, Node node, int index, Dependence allowed) =>
        symbols.Bind(node, section.Label(key), allowed, index);

    /// <summary>A term that is the same for all followers, but for its random numbers. Those of follower 1 are to be taken.</summary>
    public Term? Shared(Section section, string key, Dependence allowed)
    {
        static string? Veto(string name, Term? term) =>
            term is not null && Term.InOrder([term]).Any(part => part is Term.PerFollower { IsDrawn: false })
                ? "differs between followers"
                : null;
        return section[key] is { } node ? symbols.Bind(node, section.Label(key), allowed | Dependence.Follower, veto: Veto) : null;
    }

    /// <summary>The key's list, or its one value repeated.</summary>
    public Term[]? Vector(Section section, string key, Size size, Dependence allowed) => section[key] switch
    {
        ListNode list => Row(section, key, list, size, allowed, "has", firstIndex: 0),
        _ => Scalar(section, key, allowed) is { } term ? [.. Enumerable.Repeat(term, size.Count)] : null,
    };

    public Term[][]? Matrix(Section section, string key, Size rows, Size columns, Dependence allowed)
    {
        if (section[key] is not ListNode list)
        {
            return null;
        }

        bool fits = HasSize(section, key, list, rows);
        Term[]? RowAt(Node row, int k) => Row(section, key, (ListNode)row, columns, allowed, "has a row of", k * columns.Count);
        Term[]?[] terms = [.. list.Items.Select(RowAt)];
        return fits && terms.All(row => row is not null) ? [.. terms.OfType<Term[]>()] : null;
    }

    /// <summary>The value of an expression in i for each follower, or of a list with one entry each.</summary>
    public double[]? EachFollower(Section section, string key)
    {
        if (Vector(section, key, Followers, Dependence.Follower) is not { } terms)
        {
            return null;
        }

        Dictionary<Term, FixedValues> programs = terms.Distinct().ToDictionary(term => term, term => new FixedValues([term]));
        var values = new double[count];
        for (int k = 0; k < count; k++)
        {
            if (Values(section, key, programs[terms[k]], k + 1) is not [var value])
            {
                return null;
            }

            values[k] = value;
        }

        return values;
    }

    private Term[]? Row(Section section, string key, ListNode list, Size size, Dependence allowed, string has, int firstIndex)
    {
        bool fits = HasSize(section, key, list, size, has);
        string label = section.Label(key);
        Term?[] terms = [.. list.Items.Select((node, k) => symbols.Bind(node, label, allowed, firstIndex + k))];
        return fits && terms.All(term => term is not null) ? [.. terms.OfType<Term>()] : null;
    }
}
