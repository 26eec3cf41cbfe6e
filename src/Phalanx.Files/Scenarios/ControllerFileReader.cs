using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files.Input;
using Phalanx.Files.Json;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Games;
using Phalanx.Identification;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads controller.json. Members that it does not know are passed over, so that format 1 can gain some.</summary>
internal static class ControllerFileReader
{
    private const int MostBytes = 128 << 20;
    private const int MostFeatures = 1000;

    /// <summary>The controllers in a file, which must fit a plant with these names and this many followers.</summary>
    /// <exception cref="InputException">The file is unreadable, damaged or of a newer format, or does not fit.</exception>
    public static ControllerFile Read(string path, Model plant, int followers) =>
        Read(JsonReader.Read(TextFile.Read(path, MostBytes), path), plant, followers);

    /// <summary>The same, from JSON that has been read already.</summary>
    public static ControllerFile Read(Node json, Model plant, int followers)
    {
        var root = new Members(json, "the file");
        if (root.Get("format", Shape.Whole(1, int.MaxValue)) is NumberNode { Value: > ControllerFile.Version } format)
        {
            throw new InputException(format.Place, Wording.NewerFormat(format.Describe(), ControllerFile.Version));
        }

        var model = new Model(Names(root, "states", plant.States), Names(root, "inputs", plant.Inputs));
        var agents = (ListNode)root.Get("agents", Shape.Objects);
        int count = agents.Items.Count;
        if (count != 1 && count != followers)
        {
            throw new InputException(
                agents.Place,
                $"the file holds {Wording.Count(count, "controller")}, but the scenario has {Wording.Count(followers, "follower")}. "
                + "Give one each, or one for all.");
        }

        SavedController At(Node agent, int k) => Controller(new Members(agent, $"agent {k + 1}"), model, count == 1 ? null : k + 1);
        return new ControllerFile(model, [.. agents.Items.Select(At)]);
    }

    private static string[] Names(Members root, string key, IReadOnlyList<string> expected)
    {
        var list = (ListNode)root.Get(key, Shape.Names);
        string[] names = [.. list.Items.Select(name => ((TextNode)name).Value)];

        // Other names may be another author's for the same plant; the same names in another order are a trap.
        bool isShuffled = names.Where((name, k) => expected.Contains(name) && expected.ElementAtOrDefault(k) != name).Any();
        if (names.Length != expected.Count || isShuffled)
        {
            throw new InputException(
                list.Place,
                $"these controllers are for the {key} [{string.Join(", ", names.Take(40))}], "
                + $"but the scenario has [{string.Join(", ", expected)}].");
        }

        return names.Distinct().Count() == names.Length && !names.Any(name => name.Contains('*'))
            ? names
            : throw new InputException(list.Place, $"{key} must be names that differ from each other.");
    }

    private static SavedController Controller(Members agent, Model model, int? id)
    {
        if (id is not null && agent.Get("id", Shape.Real) is NumberNode written && written.Value != id)
        {
            throw new InputException(written.Place, $"the id here must be {id}: list the agents in order, from 1.");
        }

        var saved = new SavedController
        {
            Kind = Keyword.Parse<ControllerKind>(
                ((TextNode)agent.Get("kind", ScenarioFormat.Controller.Find("kind")!.Shape)).Value),
            Critic = agent.Inner("critic").Options<CriticOptions>(ScenarioFormat.Critic),
            Weights = agent.Numbers("weights"),
            Gain = agent.Get("linear_gain", Shape.Matrix).ToRows(),
            R = agent.Numbers("R"),
            Model = agent.Find("model") is null ? null : Identified(agent.Inner("model"), model.States),
            Cost = agent.Find("cost") is null ? null : agent.Inner("cost").Options<CostOptions>(ScenarioFormat.Cost),
            Coupling = agent.Optional("coupling", Shape.Positive)?.ToNumbers()[0],
            HoldingInput = agent.Optional("holding_input", Shape.Numbers)?.ToNumbers(),
            LeftOut = [.. (agent.Optional("left_out", Shape.List("a list of states", Shape.Choice(model.States))) as ListNode)?.Items
                .Select(name => model.States.ToList().IndexOf(((TextNode)name).Value)) ?? []],
        };

        // The adversary's weight has a row for each disturbance too, and only the scenario knows how many there are.
        SavedController judged = saved with { Cost = saved.Cost is null ? null : saved.Cost with { T = 1 } };
        if (ControllerReader.Objection(ControllerReader.TrialSetup(model), new(), judged) is not { } objection)
        {
            // In a scenario one number stands for all the weights; here it can only mean that some were lost.
            return saved.Weights.Length == 1 && saved.Critic.CreateBasis(model.States.Count, anchored: false).Size is > 1 and var size
                ? throw new InputException(agent.Find("weights")!.Place, $"weights of {agent.Owner} has 1 number; give {size}.")
                : saved;
        }

        // The library names settings as a scenario does.
        string member = objection.Key switch
        {
            "critic.initial_weights" => "weights",
            "controller.gain" => "linear_gain",
            "controller.kind" => "kind",
            "cost.R" => "R",
            var key => key,
        };
        Node at = agent.Find(member.Split('.')[0]) ?? agent.Table;
        throw new InputException(at.Place, $"{member} of {agent.Owner}{objection.Message[objection.Key.Length..]}.");
    }

    private static IdentifiedModel Identified(Members model, IReadOnlyList<string> states)
    {
        var features = (ListNode)model.Get("features", Shape.Names);
        string[] names = [.. features.Items.Select(feature => ((TextNode)feature).Value)], known = ControllerFile.Factors(states);
        int[][] factors = [.. names.Select(name => Array.ConvertAll(name.Split('*'), state => Array.IndexOf(known, state)))];
        if (!names.Take(states.Count).SequenceEqual(states) || names.Length > MostFeatures
            || factors.Any(product => product.Contains(-1) || product.Length > CriticOptions.MaxDegree))
        {
            throw new InputException(
                features.Place, "features must list the states in order, then products of them such as \"x*y\".");
        }

        return new IdentifiedModel
        {
            A = model.Get("A", Shape.Matrix).ToRows(),
            B = model.Get("B", Shape.Matrix).ToRows(),
            Products = factors[states.Count..],
            Constant = model.Numbers("constant"),
            Center = model.Numbers("center"),
            Low = model.Numbers("low"),
            High = model.Numbers("high"),
            Extent = model.Numbers("extent"),
            FitError = model.Optional("fit_error", Shape.NotNegative)?.ToNumbers()[0] ?? double.NaN,
            InputGain = model.Optional("input_gain", Shape.Numbers)?.ToNumbers(),
            InputSlopes = model.Optional("input_slopes", Shape.Matrix)?.ToRows(),
            Delay = model.Optional("dead_time", Shape.NotNegative)?.ToNumbers()[0] ?? 0,
            Lag = model.Optional("lag", Shape.NotNegative)?.ToNumbers()[0] ?? 0,
        };
    }

    /// <summary>A JSON object whose members are checked as they are taken.</summary>
    private sealed class Members(Node node, string owner)
    {
        public string Owner => owner;

        public TableNode Table { get; } = node as TableNode
            ?? throw new InputException(node.Place, $"{owner} must be a JSON object, in braces.");

        public Node? Find(string name) => Table[name];

        public Node Get(string name, Shape shape) =>
            shape.Conform(Required(name), (wrong, why) => throw new InputException(wrong.Place, $"{name} of {owner} {why}"))!;

        public Node? Optional(string name, Shape shape) => Find(name) is null ? null : Get(name, shape);

        public T Options<T>(Table table)
            where T : class, new() => OptionKeys.Read<T>(table, key => Optional(key.Name, key.Shape));

        public double[] Numbers(string name) => Get(name, Shape.Numbers).ToNumbers();

        public Members Inner(string name) => new(Required(name), $"the {name} of {owner}");

        private Node Required(string name) => Find(name)
            ?? throw new InputException(
                Table.Place, $"{owner} has no '{name}'. Give the {ControllerFile.Name} that Phalanx wrote.");
    }
}
