using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads each [[attack]].</summary>
internal static class AttackReader
{
    private static readonly string[] CommonKeys = ["kind", "start", "end", "when", "targets"];

    private static readonly (string, Node?) Quiet = ("noise", new NumberNode(default, 0)), FromAll = ("from", new TextNode(default, "all"));

    /// <summary>The keys that each kind adds, with their defaults. One without a default is required.</summary>
    private static readonly OrderedDictionary<string, (string Key, Node? Default)[]> OwnKeys = new()
    {
        ["actuator"] = [("signal", null), Quiet],
        ["worst-case"] = [("bound", null), ("gamma", new NumberNode(default, 0))],
        ["sensor"] = [("signal", null), Quiet],
        ["link"] = [("signal", null), Quiet, ("part", new TextNode(default, "state")), FromAll],
        ["replay"] = [("steps", null), FromAll],
        ["dropout"] = [("probability", new NumberNode(default, 1)), FromAll],
        ["delay"] = [("steps", null), FromAll],
    };

    public static IEnumerable<string> Kinds => OwnKeys.Keys;

    /// <summary>The attacks that have no error.</summary>
    public static Attack[] Read(IReadOnlyList<Section> sections, Binder binder)
    {
        if (sections.Count > ScenarioLimits.Attacks)
        {
            sections[ScenarioLimits.Attacks].Fail(
                "kind", $"is past the limit of {Wording.Count(ScenarioLimits.Attacks, "attack")}.");
            return [];
        }

        return [.. sections.Select(section => Read(section, binder)).OfType<Attack>()];
    }

    /// <summary>Names the attacks that will do nothing, lest a quiet run be taken for a defence that worked.</summary>
    public static IEnumerable<string> Notes(Formation formation)
    {
        foreach ((int index, Attack attack) in formation.Attacks.Index())
        {
            IEnumerable<int> targets = attack.Targets ?? formation.Ids;
            HashSet<int>? senders = (attack as MessageAttack)?.From?.ToHashSet();
            if (attack.When is not null && new ScheduledAttack(attack, formation.Step).FirstStep(formation.Steps) is null)
            {
                yield return $"Attack {index + 1} does nothing: attack.when is never above 0 between its start and its end.";
            }
            else if (!targets.Any(id => senders is null || formation.Graph!.HeardBy(id).Any(link => senders.Contains(link.From))))
            {
                string why = targets.Any() ? "no target hears any of its senders" : "it has no targets";
                yield return $"Attack {index + 1} does nothing: {why}.";
            }
        }
    }

    private static Attack? Read(Section section, Binder binder)
    {
        if (section.Text("kind") is not { } kind)
        {
            return null;
        }

        CheckKeys(section, kind);
        (double? start, double? end) = (TimeOf(section, "start", binder), TimeOf(section, "end", binder));
        if (end < start)
        {
            section.Fail("end", "comes before attack.start.");
        }

        Func<double, bool>? when = Schedule(section, binder);
        int[]? targets = Agents(section, "targets", binder), from = Agents(section, "from", binder);
        MessagePart part = kind == "link" && section.Text("part") is { } word ? Keyword.Parse<MessagePart>(word) : MessagePart.State;
        AttackSignal? signal = Signal(section, kind == "actuator" ? binder.Inputs : SizeOf(part, binder), binder);
        Attack? attack = (kind, signal) switch
        {
            _ when section.IsFaulty => null,
            ("actuator", not null) => new ActuatorAttack(signal),
            ("sensor", not null) => new SensorAttack(signal),
            ("link", not null) => new LinkAttack(signal) { From = from, Part = part },
            ("replay", _) => new ReplayAttack((int)section.Number("steps")!) { From = from },
            ("worst-case", _) => new WorstCaseAttack(section.Number("bound")!.Value) { Gamma = section.Number("gamma")!.Value },
            ("dropout", _) => new DropoutAttack(section.Number("probability")!.Value) { From = from },
            ("delay", _) => new DelayAttack((int)section.Number("steps")!) { From = from },
            _ => null,
        };
        return attack is null || start is null || end is null
            ? null
            : attack with { Start = start.Value, End = end.Value, When = when, Noise = section.Number("noise") ?? 0, Targets = targets };
    }

    /// <summary>A time that is drawn is drawn once, for all the targets.</summary>
    private static double? TimeOf(Section section, string key, Binder binder)
    {
        double? time = section[key] is TextNode && binder.Shared(section, key, Dependence.None) is { } term
            ? new FixedValues([term]).Of(1)[0]
            : section.Number(key);
        if (time is not (null or >= 0))
        {
            section.Fail(key, $"comes to {Wording.Number(time.Value)}. It must be 0 or more.");
        }

        return time;
    }

    private static Func<double, bool>? Schedule(Section section, Binder binder)
    {
        if (binder.Shared(section, "when", Dependence.Time) is not { } term || Binder.Compile(section, "when", [term]) is not { } kernel)
        {
            return null;
        }

        Evaluator evaluator = kernel.For(1);
        return time => evaluator.ValueAt(time) > 0;
    }

    private static Size SizeOf(MessagePart part, Binder binder) => part switch
    {
        <= MessagePart.LeaderRate => binder.States,
        MessagePart.Effort => binder.Inputs,
        _ => new(Forgery.SizeOf(part, binder.States.Count, binder.Inputs.Count), $"number of a message's {Keyword.Of(part)}"),
    };

    private static void CheckKeys(Section section, string kind)
    {
        foreach ((string key, Node? value) in OwnKeys[kind])
        {
            if (value is not null)
            {
                section.Default(key, value);
            }
            else if (key != "signal" || !(section.Number("noise") > 0))
            {
                section.Require(key);
            }
        }

        string[] own = [.. OwnKeys[kind].Select(entry => entry.Key)];
        foreach (string key in section.Given.Select(entry => entry.Name).Except(own).Except(CommonKeys))
        {
            section.Fail(
                key, $"does not apply to kind \"{kind}\", which takes {Wording.List(own)}. Remove it, or change the kind.");
        }
    }

    private static int[]? Agents(Section section, string key, Binder binder)
    {
        switch (section[key])
        {
            case null:
            case TextNode word when word.Value.Equals("all", StringComparison.OrdinalIgnoreCase):
                return null;
            case TextNode:
                double[]? isHit = binder.EachFollower(section, key);
                return isHit is null ? null : [.. Enumerable.Range(1, isHit.Length).Where(id => isHit[id - 1] != 0)];
            case var list:
                int[] ids = Array.ConvertAll(list.ToNumbers(), id => (int)id);
                if (ids.Any(id => id > binder.Followers.Count))
                {
                    section.Fail(key, $"names follower {ids.Max()}, but followers.count is {binder.Followers.Count}.");
                }

                return ids;
        }
    }

    private static AttackSignal? Signal(Section section, Size size, Binder binder)
    {
        if (!section.Has("signal"))
        {
            return (_, _, _, _, _) => { };
        }

        if (Binder.Compile(section, "signal", binder.Vector(section, "signal", size, Dependence.All)) is not { } kernel)
        {
            return null;
        }

        // Each follower is simulated by one thread at a time, and has an evaluator of its own.
        var evaluators = new Evaluator?[binder.Followers.Count + 1];
        return (follower, time, state, command, signal) =>
            (evaluators[follower] ??= kernel.For(follower)).Evaluate(time, state, command, signal);
    }
}
