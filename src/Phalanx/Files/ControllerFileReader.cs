using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Games;
using Phalanx.Identification;

namespace Phalanx.Files;

/// <summary>Reads controller.json. Members that it does not know are passed over, so that format 1 can gain some.</summary>
internal static class ControllerFileReader
{
    private const int MostFeatures = 1000;

    /// <summary>The controllers in a text. They must fit whichever of the plant's names and its number of followers are given.</summary>
    /// <exception cref="InputException">The text is damaged or of a newer format, or does not fit.</exception>
    public static ControllerFile Read(
        Node json, IReadOnlyList<string>? plantStates = null, IReadOnlyList<string>? plantInputs = null, int? followers = null)
    {
        var root = new Members(json, "the file", $" Give the {ControllerFile.Name} that Phalanx wrote.");
        if (root.Get("format", Shape.Whole(1, int.MaxValue)) is NumberNode { Value: > ControllerFile.Version } format)
        {
            throw new InputException(format.Place, Wording.NewerFormat(format.Describe(), ControllerFile.Version));
        }

        string[] states = Names(root, "states", plantStates), inputs = Names(root, "inputs", plantInputs);
        var agents = (ListNode)root.Get("agents", Shape.Objects);
        int count = agents.Items.Count;
        if (followers is { } expected && count != 1 && count != expected)
        {
            throw new InputException(
                agents.Place,
                $"the file holds {Wording.Count(count, "controller")}, but the scenario has {Wording.Count(expected, "follower")}. "
                + "Give one each, or one for all.");
        }

        SavedController At(Node agent, int k) =>
            Controller(root.Of(agent, $"agent {k + 1}"), states, inputs.Length, count == 1 ? null : k + 1);
        return count > 0
            ? new ControllerFile(states, inputs, [.. agents.Items.Select(At)])
            : throw new InputException(agents.Place, "the file holds no controller.");
    }

    private static string[] Names(Members root, string key, IReadOnlyList<string>? expected)
    {
        var list = (ListNode)root.Get(key, Shape.Names);
        string[] names = root.Texts(key);
        expected ??= names;

        // Other names may be another author's for the same plant; the same names in another order are a trap.
        bool isShuffled = names.Where((name, k) => expected.Contains(name) && expected.ElementAtOrDefault(k) != name).Any();
        if (names.Length != expected.Count || isShuffled)
        {
            throw new InputException(
                list.Place,
                $"these controllers are for the {key} [{string.Join(", ", names.Take(40))}], "
                + $"but the scenario has [{string.Join(", ", expected)}].");
        }

        return ControllerFile.AreNames(names)
            ? names
            : throw new InputException(list.Place, $"{key} must be names that differ from each other.");
    }

    private static SavedController Controller(Members agent, string[] states, int inputs, int? id)
    {
        if (id is not null && agent.Get("id", Shape.Real) is NumberNode written && written.Value != id)
        {
            throw new InputException(written.Place, $"the id here must be {id}: list the agents in order, from 1.");
        }

        var saved = new SavedController
        {
            Kind = Keyword.Parse<ControllerKind>(((TextNode)agent.Get("kind", OptionTables.Controller.Find("kind")!.Shape)).Value),
            Critic = agent.Inner("critic").Options<CriticOptions>(OptionTables.Critic),
            Weights = agent.Numbers("weights"),
            Grown = agent.Find("grown") is null ? null : Grown(agent.Inner("grown")),
            Gain = agent.Get("linear_gain", Shape.Matrix).ToRows(),
            R = agent.Numbers("R"),
            Model = agent.Find("model") is null ? null : Identified(agent.Inner("model"), states),
            Cost = agent.Find("cost") is null ? null : agent.Inner("cost").Options<CostOptions>(OptionTables.Cost),
            Coupling = agent.Optional("coupling", Shape.Positive)?.ToNumbers()[0],
            HoldingInput = agent.Optional("holding_input", Shape.Numbers)?.ToNumbers(),
            Compensates = agent.Optional("compensate", Shape.Flag) is FlagNode { Value: true },
            LeftOut = [.. (agent.Optional("left_out", Shape.List("a list of states", Shape.Choice(states))) as ListNode)?.Items
                .Select(name => Array.IndexOf(states, ((TextNode)name).Value)) ?? []],
        };

        // Only the scenario has a custom law, and knows how many disturbances have a row in the adversary's weight.
        SavedController judged = saved with
        {
            Cost = saved.Cost is null ? null : saved.Cost with { T = 1 },
            Kind = saved.Kind == ControllerKind.Custom ? ControllerKind.None : saved.Kind,
        };
        if (OptionTrial.Objection(OptionTrial.Setup(states.Length, inputs), new(), judged) is not { } objection)
        {
            // In a scenario one number stands for all the weights; here it can only mean that some were lost.
            return saved.Weights.Length == 1 && saved.Critic.CreateBasis(states.Length, anchored: false).Size is > 1 and var size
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

    private static GrownTerms Grown(Members grown) => new()
    {
        Degree = (int)grown.Get("degree", Shape.Whole(3, CriticOptions.MaxDegree)).ToNumbers()[0],
        Weights = grown.Numbers("weights"),
        Low = grown.Numbers("low"),
        High = grown.Numbers("high"),
    };

    private static IdentifiedModel Identified(Members model, string[] states)
    {
        var features = (ListNode)model.Get("features", Shape.Names);
        string[] names = model.Texts("features");
        List<Curve> curves = [];
        int[][] factors = [.. names.Take(MostFeatures).Select(name => FeatureNames.Read(name, states, curves))];
        if (!names.Take(states.Length).SequenceEqual(states) || names.Length > MostFeatures
            || factors.Any(product => product.Contains(-1) || product.Length > CriticOptions.MaxDegree))
        {
            throw new InputException(
                features.Place, "features must list the states in order, then products of them such as \"x*y\".");
        }

        return new IdentifiedModel
        {
            A = model.Get("A", Shape.Matrix).ToRows(),
            B = model.Get("B", Shape.Matrix).ToRows(),
            Products = factors[states.Length..],
            Curves = curves,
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
            InputLatencies = model.Optional("input_latencies", Shape.Matrix)?.ToRows(),
        };
    }
}
