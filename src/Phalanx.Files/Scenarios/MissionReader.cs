using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Missions;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads the leader's route, each [[maneuver]] and each [[obstacle]]. The library judges whether they fit the team.</summary>
internal sealed class MissionReader(Sections sections, Binder binder, InputFiles files, ErrorList errors)
{
    private readonly Section _leader = sections[ScenarioFormat.Leader];
    private PathTable? _path;

    private Size Positions => new(
        binder.Model.Positions.Count, $"position ({Wording.List(binder.Model.Positions.Select(j => binder.Model.States[j]))})");

    public Mission Read() => new()
    {
        Waypoints = _leader["waypoints"]?.ToRows() ?? [],
        Route = _leader["route"] is TextNode route ? Keyword.Parse<RouteShape>(route.Value) : RouteShape.Bounded,
        Path = _leader["path"] is TextNode path ? ReadPath(path) : [],
        Maneuvers = ReadManeuvers(),
        TurnsOffsets = _leader["turn_offsets"] is FlagNode { Value: true },
    };

    public Obstacle[] ReadObstacles()
    {
        List<Obstacle> obstacles = [];
        foreach (Section section in sections.All(ScenarioFormat.Obstacle))
        {
            section.Require("center");
            section.Require("radius");
            if (!sections[ScenarioFormat.Safety].Has("distance"))
            {
                sections[ScenarioFormat.Safety].Fail(
                    "distance", "is missing; add it under [safety]. Without it, no [[obstacle]] is avoided.");
            }

            if (Positions.Count > 0 && section["center"] is ListNode center && Binder.HasSize(section, "center", center, Positions)
                && section.Number("radius") is { } radius)
            {
                obstacles.Add(new(center.ToNumbers(), radius));
            }
        }

        return [.. obstacles];
    }

    public Bound[] ReadBounds()
    {
        try
        {
            return OptionTables.BoundsOf(sections[ScenarioFormat.Safety]["bounds"], binder.Model.States);
        }
        catch (InputException e)
        {
            errors.Add(e);
            return [];
        }
    }

    /// <summary>The formation on its mission. A follower without an initial state starts in its place.</summary>
    /// <exception cref="InputException">The mission does not fit.</exception>
    public Formation Apply(Mission mission, Formation formation, FollowerReader followers)
    {
        if (mission.IsEmpty)
        {
            return formation;
        }

        Plant form = followers.Form() ?? throw errors.ToException();
        try
        {
            formation = mission.ApplyTo(formation, form);
        }
        catch (SettingException objection) when (objection.Key.Split('.') is ["leader", var key])
        {
            _leader.Fail(key, objection.Problem);
            throw errors.ToException();
        }

        Follower Placed(Follower follower, int index)
        {
            double[] offset = new double[formation.States];
            follower.OffsetAt(0, offset);
            return followers.StartsInPlace(index + 1)
                ? follower with { Initial = [.. offset.Zip(formation.Leader!.Initial, (place, origin) => origin + place)] }
                : follower;
        }

        return formation with { Followers = [.. formation.Followers.Select(Placed)] };
    }

    /// <summary>Sentences on what is valid, but may not be meant.</summary>
    public IEnumerable<string> Notes(Mission mission, Formation formation)
    {
        foreach (InputError note in _path?.Notes ?? [])
        {
            yield return note.ToString();
        }

        if (mission.Path is [.., [var end, ..]] && end < formation.Duration)
        {
            yield return $"leader.path ends at t = {Wording.Number(end)}, before the run does. The leader then stops dead.";
        }
    }

    private double[][] ReadPath(TextNode path)
    {
        try
        {
            bool isInline = ScenarioSource.IsInline(path);
            string file = isInline ? "leader.path" : ScenarioSource.Resolve(path);
            string text = isInline ? path.Value : files.Read(file, ScenarioLimits.PathBytes);

            // The scenario in a folder of results then needs no other file.
            _leader.Restate("path", new TextNode(path.Place, text.EndsWith('\n') ? text : text + '\n'));
            _path = PathTable.Read(text, file, binder.Model.States);
            return _path.Rows;
        }
        catch (InputException e)
        {
            errors.Add(e);
            return [];
        }
    }

    private Maneuver[] ReadManeuvers()
    {
        List<Maneuver> maneuvers = [];
        foreach (Section section in sections.All(ScenarioFormat.Maneuver))
        {
            Array.ForEach(["start", "duration", "offset"], section.Require);
            if (ReadOffsets(section) is not { } offsets
                || (section.Number("start"), section.Number("duration")) is not ({ } start, { } duration))
            {
                continue;
            }

            if (maneuvers is [.., var last] && !last.EndsBy(start))
            {
                section.Fail(
                    "start", $"is before the maneuver above ends, at t = {Wording.Number(last.End)}. List them in order, one at a time.");
            }

            maneuvers.Add(new(start, duration, offsets));
        }

        return [.. maneuvers];
    }

    /// <summary>A row may give the positions alone.</summary>
    private double[][]? ReadOffsets(Section section)
    {
        const string Key = "offset";
        IReadOnlyList<Node> items = section.Items(Key) ?? [];
        int given = items is [ListNode first, ..] ? first.Items.Count : items.Count;
        bool isShort = given == Positions.Count && given != binder.States.Count && given > 0;
        Size size = isShort ? Positions : binder.States with { Each = $"{binder.States.Each}, or one per position" };
        Term[][]? terms = items is [ListNode, ..]
            ? binder.Matrix(section, Key, items.Count == 1 ? new Size(1, "") : binder.Followers, size, Dependence.Follower)
            : binder.Vector(section, Key, size, Dependence.Follower) is { } row ? [row] : null;
        FixedValues[] rows = [.. terms?.Select(each => new FixedValues(each)) ?? []];
        List<double[]> offsets = [];
        for (int id = 1; id <= binder.Followers.Count; id++)
        {
            if (rows.Length == 0 || Binder.Values(section, Key, rows[Math.Min(id, rows.Length) - 1], id) is not { } values)
            {
                return null;
            }

            offsets.Add(new double[binder.States.Count]);
            for (int k = 0; k < values.Length; k++)
            {
                offsets[^1][isShort ? binder.Model.Positions[k] : k] = values[k];
            }
        }

        return [.. offsets];
    }
}
