using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.Files.Sweeps;

/// <summary>
/// Every combination of the varied keys, each with every seed. Runs are numbered from 0 like the digits of a counter: the first
/// key changes slowest, and the seed fastest.
/// </summary>
internal sealed class SweepGrid
{
    public const int MostRuns = 1_000_000;
    private const string ProblemKey = "problem";

    private readonly long[]? _listedSeeds;

    /// <summary>The grid of these <c>--vary</c> options and this <c>--seeds</c>.</summary>
    /// <exception cref="InputException">An option is malformed, or the grid is too large.</exception>
    public SweepGrid(IReadOnlyList<string> vary, int seeds)
        : this(vary, [.. vary.Select(VariedKey.Parse)], seeds)
    {
    }

    private SweepGrid(IReadOnlyList<string> vary, VariedKey[] keys, int seeds)
    {
        if (keys.FirstOrDefault(key => keys.Count(other => other.Is(key.Key) && IsSameName(key, other)) > 1) is { } repeat)
        {
            throw new InputException(new Place($"--vary {repeat.Key}"), "this key is varied twice. Give all its values in one list.");
        }

        VariedKey? seedKey = keys.FirstOrDefault(key => key.Is("seed"));
        if (seeds < 1 || (seeds > 1 && seedKey is not null))
        {
            throw new InputException(new Place("--seeds"), seeds < 1 ? "must be 1 or more." : "give either this or --vary seed.");
        }

        double runs = keys.Aggregate((double)seeds, (product, key) => product * key.Count);
        if (runs > MostRuns)
        {
            throw new InputException(new Place(vary.Count > 0 ? "--vary" : "--seeds"), TooMany(runs));
        }

        _listedSeeds = seedKey?.Values.Select(ReadSeed).ToArray();
        Vary = vary;
        Keys = [.. keys.Where(key => !key.Is("seed"))];
        Seeds = seedKey?.Count ?? seeds;
        Runs = (int)runs;
    }

    /// <summary>The options as typed.</summary>
    public IReadOnlyList<string> Vary { get; }

    /// <summary>The varied keys, the seed apart.</summary>
    public IReadOnlyList<VariedKey> Keys { get; }

    /// <summary>The number of runs at each point.</summary>
    public int Seeds { get; }

    public bool ListsSeeds => _listedSeeds is not null;

    public int Runs { get; }

    /// <summary>The number of combinations of the varied keys.</summary>
    public int Points => Runs / Seeds;

    /// <summary>The grid of a benchmark, whose one key is the problem.</summary>
    public static SweepGrid OfProblems(string[] names, int seeds) => new([], [new(ProblemKey, names.Length, index => names[index])], seeds);

    public static string TooMany(double runs) =>
        $"this asks for {(runs < 1e15 ? Wording.Count((long)runs, "run") : Wording.Number(runs, 3) + " runs")}, "
        + $"above the limit of {Wording.Count(MostRuns, "run")}. Use fewer values or seeds.";

    /// <summary>The number, in this grid, of a run of one that differs only in having fewer seeds.</summary>
    public int Renumber(int run, SweepGrid smaller) => (run / smaller.Seeds * Seeds) + (run % smaller.Seeds);

    /// <summary>The problem of a run of a benchmark.</summary>
    public string ProblemOf(int run) => Keys[0].ValueAt(run / Seeds);

    /// <summary>For each key, the index of the value that a run takes.</summary>
    public int[] Choices(int run)
    {
        int[] choices = new int[Keys.Count];
        int rest = run / Seeds;
        for (int k = choices.Length - 1; k >= 0; k--)
        {
            (rest, choices[k]) = Math.DivRem(rest, Keys[k].Count);
        }

        return choices;
    }

    /// <summary>KEY=VALUE for each varied key of a run.</summary>
    public IEnumerable<string> Assignments(int run) => Keys.Zip(Choices(run), (key, choice) => key.Assignment(choice));

    /// <summary>Unless they are listed, seeds count up from the scenario's own.</summary>
    public long SeedOf(int run, long firstSeed) => _listedSeeds?[run % Seeds] ?? (firstSeed + (run % Seeds)) & ScenarioLimits.Seed;

    /// <summary>
    /// The runs worth checking beforehand: one at every point of a small grid. Of a large one, the two far corners, and along each
    /// key up to <paramref name="most"/> values, both ends among them.
    /// </summary>
    public IEnumerable<int> Samples(int most)
    {
        if (Points <= most)
        {
            return Enumerable.Range(0, Points).Select(point => point * Seeds);
        }

        List<int> samples = [0, Runs - Seeds];
        int stride = Runs;
        foreach (VariedKey key in Keys)
        {
            stride /= key.Count;
            for (int taken = Math.Min(key.Count, most), k = 1; k < taken; k++)
            {
                samples.Add(stride * (int)((long)k * (key.Count - 1) / (taken - 1)));
            }
        }

        return samples.Distinct();
    }

    // Letter case counts only in the names of parameters.
    private static bool IsSameName(VariedKey a, VariedKey b) =>
        a.Key.Split('.', 2) is not [var table, var name] || !table.Equals("parameters", StringComparison.OrdinalIgnoreCase)
        || b.Key.EndsWith(name, StringComparison.Ordinal);

    private static long ReadSeed(string value) =>
        VariedKey.NumberOf(value) is >= 0 and <= ScenarioLimits.Seed and { } seed && double.IsInteger(seed)
            ? (long)seed
            : throw new InputException(
                new Place("--vary seed"), $"{Wording.Quote(value)} is not a whole number from 0 to {ScenarioLimits.Seed}.");
}
