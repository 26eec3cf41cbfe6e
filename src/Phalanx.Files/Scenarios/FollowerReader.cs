using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads [followers] and each [[follower]]. What followers share is bound once.</summary>
internal sealed class FollowerReader(Sections sections, Binder binder, Leader leader, bool needsPlant, bool needsDrift)
{
    private const double LargestLimit = 1e150;
    private const Dependence Placement = Dependence.Follower | Dependence.Time;

    private readonly Section _shared = sections[ScenarioFormat.Followers];
    private readonly Dictionary<int, Section> _own = [];
    private readonly Dictionary<Section, PlantKernels?> _plants = [];
    private readonly Dictionary<Section, Kernel?> _nominalDrifts = [];
    private readonly Dictionary<Section, FixedValues?> _rangeEnds = [];
    private readonly Dictionary<(Section, string), Row[]?> _rows = [];

    /// <summary>The lengths of ω among the plants that were read.</summary>
    public IEnumerable<int> DisturbanceCounts =>
        _plants.Values.OfType<PlantKernels>().Select(plant => plant.Disturbances).Distinct();

    /// <summary>The [[follower]] tables that were read, by their followers' numbers.</summary>
    public IReadOnlyDictionary<int, Section> Own => _own;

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

    /// <summary>Whether a follower was given no initial state.</summary>
    public bool StartsInPlace(int id) => !SectionOf(id, "initial").Has("initial");

    /// <summary>
    /// The first follower's equations, for their form alone; null after an error. A nominal drift may stand in for the true one.
    /// </summary>
    public Plant? Form()
    {
        string? drift = Array.Find(["drift", "nominal_drift"], key => SectionOf(1, key).Items(key) is [_, ..]);
        if (drift is null)
        {
            _shared.Fail(
                "nominal_drift",
                "or drift is needed for waypoints, a path, a maneuver, turning offsets or a headway, to tell which states are rates.");
        }

        return drift is not null && PlantReader.Read(key => SectionOf(1, key), binder, needsPlant: false, drift) is { } kernels
            ? new CompiledPlant(kernels, 1, binder.States.Count, binder.Inputs.Count)
            : null;
    }

    /// <summary>
    /// For a headway, the state that is the rate of each position, or of the first state without any; null after an error.
    /// </summary>
    public int[]? Velocities()
    {
        if (Form() is not CompiledPlant form)
        {
            return null;
        }

        int[] positions = [.. binder.Model.Positions.DefaultIfEmpty(0)];
        if (Array.FindIndex(positions, j => form.DriftTerms[j] is not Term.Variable { Dependence: Dependence.State }) is >= 0 and var k)
        {
            string name = binder.Model.States[positions[k]];
            _shared.Fail("headway", $"needs a state that is the rate of {name}: its drift must be just that state's name.");
            return null;
        }

        return [.. positions.Select(j => ((Term.Variable)form.DriftTerms[j]).Index)];
    }

    // Static, so that the delegate that a controller is given captures this evaluator and nothing else.
    private static KnownDrift DriftOf(Evaluator evaluator) => (time, state, drift) => evaluator.Evaluate(time, state, [], drift);

    private static KnownInputMatrix MatrixOf(Evaluator evaluator) => (time, state, g) => evaluator.Evaluate(time, state, [], g);

    private Follower? Read(int id)
    {
        Section plantOwner = _own.TryGetValue(id, out Section? section) && PlantReader.Keys.Any(section.Has) ? section : _shared;
        if (!_plants.TryGetValue(plantOwner, out PlantKernels? kernels))
        {
            string? drift = needsPlant && (needsDrift || SectionOf(id, "drift").Has("drift")) ? "drift" : null;
            kernels = _plants[plantOwner] = PlantReader.Read(key => SectionOf(id, key), binder, needsPlant, drift);
        }

        bool hasRange = SectionOf(id, "input_range").Has("input_range") && section?.Has("input_limit") != true;
        InputRange[]? ranges = hasRange ? Ranges(id) : null;
        double[]? limit = hasRange ? [] : Limit(id);
        KnownDrift? nominalDrift = NominalDrift(id);
        double[]? offset = Values(id, "offset", binder.States, Placement);
        double[]? scale = Values(id, "initial_scale", new Size(1, "follower"), Dependence.Follower);
        double[]? headway = Values(id, "headway", new Size(1, "follower"), Dependence.Follower);
        if (headway is [< 0 and var wrong])
        {
            SectionOf(id, "headway").Fail("headway", $"is {Wording.Number(wrong)} for follower {id}. It must be 0 or more.");
        }

        double[]? initial = SectionOf(id, "initial").Has("initial")
            ? Values(id, "initial", binder.States, Placement)
            : offset?.Zip(leader.Initial, (place, origin) => origin + place).ToArray();
        if (kernels is null || limit is null || (hasRange && ranges is null) || offset is null || scale is null || initial is null)
        {
            return null;
        }

        Evaluator? path = RowOf(id, "offset", binder.States, Placement)?.Moving?.For(id);
        return new Follower(new CompiledPlant(kernels, id, binder.States.Count, binder.Inputs.Count), initial, limit)
        {
            InputRange = ranges,
            InputRate = HardwareReader.OneOrEach(SectionOf(id, "input_rate"), "input_rate", binder.Inputs),
            NominalDrift = nominalDrift,
            NominalInputMatrix = kernels.NominalInputMatrix is { } told ? MatrixOf(told.For(id)) : null,
            Offset = offset,
            MovingOffset = path is { } moving ? (time, place) => moving.Evaluate(time, [], [], place) : null,
            InitialScale = scale[0],
            Headway = headway?[0] ?? 0,
        };
    }

    private Section SectionOf(int id, string key) => _own.TryGetValue(id, out Section? section) && section.Has(key) ? section : _shared;

    private double[]? Limit(int id)
    {
        const string Key = "input_limit";
        SectionOf(id, Key).Require(Key);
        double[]? limit = Values(id, Key, binder.Inputs, Dependence.Follower);
        if (limit is not null && Array.FindIndex(limit, value => value is <= 0 or > LargestLimit) is >= 0 and var wrong)
        {
            SectionOf(id, Key).Fail(Key, $"is {Wording.Number(limit[wrong])} for follower {id}. It must be above 0, and at most 1e150.");
            return null;
        }

        return limit;
    }

    private InputRange[]? Ranges(int id)
    {
        const string Key = "input_range";
        Section owner = SectionOf(id, Key);
        if (!_rangeEnds.TryGetValue(owner, out FixedValues? terms))
        {
            var pair = new Size(2, "end, as [low, high]");
            Term[][]? rows = owner.Items(Key) is [ListNode, ..] list
                ? binder.Matrix(owner, Key, list.Count == 1 ? new Size(1, "") : binder.Inputs, pair, Dependence.Follower)
                : binder.Vector(owner, Key, pair, Dependence.Follower) is { } both ? [both] : null;
            terms = rows is null ? null : new FixedValues([.. rows.SelectMany(row => row)]);
            _rangeEnds[owner] = terms;
        }

        if (terms is null || owner.Faulty.Contains(Key) || Binder.Values(owner, Key, terms, id) is not { } ends)
        {
            return null;
        }

        InputRange[] ranges = [.. ends.Chunk(2).Select(row => new InputRange(row[0], row[1]))];
        if (Array.FindIndex(ranges, range => range.Low >= range.High || range.Limit > LargestLimit) is >= 0 and var wrong)
        {
            (double low, double high) = ranges[wrong];
            string rule = low >= high ? "The low end comes first, and must be below the high end." : "Each end must be within ±1e150.";
            var place = owner.Items(Key)![wrong] as ListNode;
            owner.Fail(Key, $"is [{Wording.Number(low)}, {Wording.Number(high)}] for follower {id}. {rule}", place);
            return null;
        }

        return ranges.Length == 1 ? [.. Enumerable.Repeat(ranges[0], binder.Inputs.Count)] : ranges;
    }

    private KnownDrift? NominalDrift(int id)
    {
        const string Key = "nominal_drift";
        Section owner = SectionOf(id, Key);
        if (!_nominalDrifts.TryGetValue(owner, out Kernel? kernel))
        {
            kernel = owner.Items(Key) is [] ? null : Binder.Compile(owner, Key, binder.Vector(owner, Key, binder.States, Binder.Dynamics));
            _nominalDrifts[owner] = kernel;
        }

        return kernel is null ? null : DriftOf(kernel.For(id));
    }

    private double[]? Values(int id, string key, Size size, Dependence allowed) =>
        RowOf(id, key, size, allowed) is { } row ? Binder.Values(SectionOf(id, key), key, row.AtStart, id) : null;

    private Row? RowOf(int id, string key, Size size, Dependence allowed)
    {
        Section owner = SectionOf(id, key);
        if (!_rows.TryGetValue((owner, key), out Row[]? bound))
        {
            bound = _rows[(owner, key)] = Bind(owner, key, size, allowed);
        }

        return owner.Faulty.Contains(key) ? null : bound?[bound.Length == 1 ? 0 : id - 1];
    }

    // One row for all, or one row each.
    private Row[]? Bind(Section owner, string key, Size size, Dependence allowed)
    {
        Term[][]? terms = owner.Items(key) switch
        {
            [ListNode] => binder.Matrix(owner, key, new Size(1, ""), size, allowed),
            [ListNode, ..] when owner != _shared => binder.Matrix(owner, key, new Size(1, "[[follower]]"), size, allowed),
            [ListNode, ..] =>
                binder.Matrix(owner, key, binder.Followers with { Each = "follower, or one row for all" }, size, allowed),
            _ => binder.Vector(owner, key, size, allowed) is { } row ? [row] : null,
        };
        bool Moves(Term[] row) => key == "offset" && !row.All(term => term.IsFixed);
        return terms?.Select(row => new Row(new FixedValues(row), Moves(row) ? Binder.Compile(owner, key, row) : null)).ToArray();
    }

    private sealed record Row(FixedValues AtStart, Kernel? Moving);
}
