using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [followers] and each [[follower]]. What followers share is bound once.</summary>
internal sealed class FollowerReader(Sections sections, Binder binder, Leader leader, bool needsPlant)
{
    private const double LargestLimit = 1e150;
    private const Dependence Placement = Dependence.Follower | Dependence.Time;

    private readonly Section _shared = sections[ScenarioFormat.Followers];
    private readonly Dictionary<int, Section> _own = [];
    private readonly Dictionary<Section, PlantKernels?> _plants = [];
    private readonly Dictionary<(Section, string), Row[]?> _rows = [];

    /// <summary>The lengths of ω among the plants that were read.</summary>
    public IEnumerable<int> DisturbanceCounts =>
        _plants.Values.OfType<PlantKernels>().Select(plant => plant.Disturbances).Distinct();

    /// <summary>The followers; null after an error.</summary>
    public Follower[]? Read()
    {
        _shared.Default("offset", ListNode.Of(new double[binder.States.Count]));
        foreach (Section section in sections.All(ScenarioFormat.Follower))
        {
            section.Require("id");
            if (section.Number("id") is { } id && (id > binder.Followers.Count || !_own.TryAdd((int)id, section)))
            {
                section.Fail("id", id > binder.Followers.Count
                    ? $"is {(int)id}, but followers.count is {binder.Followers.Count}."
                    : $"is {(int)id} here and on line {_own[(int)id].Place.Line}. Merge the two tables.");
            }
        }

        Follower?[] followers = [.. Enumerable.Range(1, binder.Followers.Count).Select(Read)];
        return followers.All(follower => follower is not null) ? [.. followers.OfType<Follower>()] : null;
    }

    private Follower? Read(int id)
    {
        Section plantOwner = _own.TryGetValue(id, out Section? section) && PlantReader.Keys.Any(section.Has) ? section : _shared;
        if (!_plants.TryGetValue(plantOwner, out PlantKernels? kernels))
        {
            kernels = _plants[plantOwner] = PlantReader.Read(key => Home(id, key), binder, needsPlant);
        }

        double[]? limit = Limit(id);
        double[]? offset = Values(id, "offset", binder.States, Placement);
        double[]? scale = Values(id, "initial_scale", new Size(1, "follower"), Dependence.Follower);
        double[]? initial = Home(id, "initial").Has("initial")
            ? Values(id, "initial", binder.States, Placement)
            : offset?.Zip(leader.Initial, (place, origin) => origin + place).ToArray();
        if (kernels is null || limit is null || offset is null || scale is null || initial is null)
        {
            return null;
        }

        Evaluator? path = RowOf(id, "offset", binder.States, Placement)?.Moving?.For(id);
        return new Follower(new CompiledPlant(kernels, id, binder.States.Count, binder.Inputs.Count), initial, limit)
        {
            Offset = offset,
            MovingOffset = path is { } moving ? (time, place) => moving.Evaluate(time, [], [], place) : null,
            InitialScale = scale[0],
        };
    }

    private Section Home(int id, string key) => _own.TryGetValue(id, out Section? section) && section.Has(key) ? section : _shared;

    private double[]? Limit(int id)
    {
        const string Key = "input_limit";
        Home(id, Key).Require(Key);
        double[]? limit = Values(id, Key, binder.Inputs, Dependence.Follower);
        if (limit is not null && Array.FindIndex(limit, value => value is <= 0 or > LargestLimit) is >= 0 and var wrong)
        {
            Home(id, Key).Fail(Key, $"is {Wording.Number(limit[wrong])} for follower {id}. It must be above 0, and at most 1e150.");
            return null;
        }

        return limit;
    }

    private double[]? Values(int id, string key, Size size, Dependence allowed) =>
        RowOf(id, key, size, allowed) is { } row ? Binder.Values(Home(id, key), key, row.AtStart, id) : null;

    private Row? RowOf(int id, string key, Size size, Dependence allowed)
    {
        Section home = Home(id, key);
        if (!_rows.TryGetValue((home, key), out Row[]? bound))
        {
            bound = _rows[(home, key)] = Bind(home, key, size, allowed);
        }

        return home.Faulty.Contains(key) ? null : bound?[bound.Length == 1 ? 0 : id - 1];
    }

    // One row for all, or one row each.
    private Row[]? Bind(Section home, string key, Size size, Dependence allowed)
    {
        Term[][]? terms = home.Items(key) switch
        {
            [ListNode] => binder.Matrix(home, key, new Size(1, ""), size, allowed),
            [ListNode, ..] when home != _shared => binder.Matrix(home, key, new Size(1, "[[follower]]"), size, allowed),
            [ListNode, ..] =>
                binder.Matrix(home, key, binder.Followers with { Each = "follower, or one row for all" }, size, allowed),
            _ => binder.Vector(home, key, size, allowed) is { } row ? [row] : null,
        };
        bool Moves(Term[] row) => key == "offset" && !row.All(term => term.IsFixed);
        return terms?.Select(row => new Row(new FixedValues(row), Moves(row) ? Binder.Compile(home, key, row) : null)).ToArray();
    }

    private sealed record Row(FixedValues AtStart, Kernel? Moving);
}
