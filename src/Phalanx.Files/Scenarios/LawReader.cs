using Phalanx.Control;
using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;

namespace Phalanx.Files.Scenarios;

/// <summary>Reads controller.law, memory and trigger, and keeps them behind the wall. Read the plant and the attacks first.</summary>
internal sealed class LawReader(Section controller, Symbols symbols, Binder binder)
{
    private const string Law = "law", Memory = "memory", Trigger = "trigger";
    private const Dependence Seen = Binder.Dynamics | Dependence.Law;

    /// <summary>The memory's names, which must be declared before any expression is read.</summary>
    public static IReadOnlyList<Entry> MemoryOf(Section controller) => (controller[Memory] as TableNode)?.Entries ?? [];

    /// <summary>Gives each follower its law, and its trigger. Each is null if there is none, or after an error.</summary>
    public (Func<AgentSetup, IControlLaw>? Law, Func<AgentSetup, ITrigger>? Trigger) Read()
    {
        if (controller.Faulty.Contains(Memory))
        {
            // Its names are not known, and the law must not be blamed for that.
            return default;
        }

        IReadOnlyList<Entry> memory = MemoryOf(controller);
        bool arePaired = memory.Count(IsPair) == memory.Count;
        Kernel? Part(int at, Dependence allowed, Veto veto) => !arePaired ? null
            : Compile(Memory, memory.Select(entry =>
                symbols.Bind(((ListNode)entry.Value).Items[at], $"controller.memory.{entry.Name}", allowed, at, veto)));
        Kernel? starts = Part(0, Seen, StartVeto), rates = Part(1, Seen | Dependence.Input, Hidden);
        Kernel? Each(string key) => controller.Items(key) is { } items
            ? Compile(key, items.Select((node, k) => symbols.Bind(node, controller.Label(key), Seen, k, LawVeto)))
            : null;
        bool fits = controller.Items(Law) is { } laws && Binder.HasSize(controller, Law, new(controller[Law]!.Place, laws), binder.Inputs);
        Kernel? commands = Each(Law), trigger = Each(Trigger);
        return starts is null || rates is null ? default : Factories(fits ? commands : null, trigger, starts, rates);
    }

    /// <summary>A sentence on the hidden parameters that the trigger uses, or the law if that runs; null if there are none.</summary>
    public string? Privilege(bool runsLaw, bool isInputMatrixHidden)
    {
        bool Runs(string key) => IsOfLaw(key) && (runsLaw || (controller.Has(Trigger) && key != controller.Label(Law)));
        bool IsHidden(string key) => IsOutside(key) || Is(key, "drift") || key.StartsWith("coupling.", StringComparison.Ordinal)
            || (isInputMatrixHidden && Is(key, "input_matrix"));
        string[] names = [.. symbols.ParametersOf(Runs).Intersect(symbols.ParametersOf(IsHidden))];
        IEnumerable<string> keys = symbols.Keys.Where(key => IsHidden(key) && symbols.ParametersOf(key.Equals).Intersect(names).Any());
        return names.Length == 0 ? null
            : $"The law is informed: it shares {Wording.List(names)} with {Wording.List(keys, most: 3)}, which a controller is not told.";
    }

    // Static, so that the delegate that a controller is given captures these kernels and nothing else.
    private static (Func<AgentSetup, IControlLaw>?, Func<AgentSetup, ITrigger>?) Factories(
        Kernel? commands, Kernel? trigger, Kernel starts, Kernel rates) => (
        commands is null ? null : setup => new TypedLaw(setup, commands, starts, rates),
        trigger is null ? null : setup => new TypedTrigger(setup, trigger, starts, rates));

    private static bool IsOfLaw(string key) => key.StartsWith("controller.", StringComparison.Ordinal);

    private static bool IsOutside(string key) => ((string[])["signal", "when", "start", "end", "disturbance"]).Any(name => Is(key, name));

    private static bool Is(string key, string name) => !IsOfLaw(key) && key.EndsWith($".{name}", StringComparison.Ordinal);

    private static IEnumerable<Term.Variable> VariablesOf(Term? term) => Term.InOrder(term is null ? [] : [term]).OfType<Term.Variable>();

    private bool IsPair(Entry entry)
    {
        if (entry.Value is not ListNode { Items.Count: 2 })
        {
            controller.Fail(Memory, $"needs [initial value, rate] for {Wording.Quote(entry.Name)}: two entries.", entry.Value);
        }

        return entry.Value is ListNode { Items.Count: 2 };
    }

    private Kernel? Compile(string key, IEnumerable<Term?> terms) =>
        terms.ToArray() is var all && all.Contains(null) ? null : Binder.Compile(controller, key, [.. all.OfType<Term>()]);

    private string? LawVeto(string name, Term? term) => term?.Dependence.HasFlag(Dependence.Input) == true
        ? "depends on the command that the law is to give. The rates in controller.memory may use it"
        : Hidden(name, term);

    private string? StartVeto(string name, Term? term) =>
        VariablesOf(term).Any(variable => variable.Dependence.HasFlag(Dependence.Law) && variable.Index >= 2 * binder.States.Count)
            ? "has no value yet when the memory starts"
            : Hidden(name, term);

    private string? Hidden(string name, Term? term)
    {
        Model model = binder.Model;
        if (term is null)
        {
            IEnumerable<string> truths =
                ["drift", "disturbance", "attack", .. model.ErrorColumns, .. model.Inputs.Select(input => $"attack_{input}")];
            return truths.Contains(name)
                ? "is hidden from controllers. A law sees the measured states, chi_<state>, t, i and its memory"
                : null;
        }

        if (VariablesOf(term)
            .FirstOrDefault(each => each.Dependence == Dependence.State && model.Measured?.Contains(each.Index) == false) is { } blind)
        {
            string state = model.States[blind.Index];
            return $"is hidden from controllers: {state} is not in model.measured. "
                + $"Use the estimate chi_{state}, or an observer in controller.memory";
        }

        // A constant of an attack only makes a law informed, but a part of it that varies is the attack itself.
        IEnumerable<string> outside = symbols.ParametersOf(IsOutside).Except(symbols.ParametersOf(key => !IsOutside(key) && !IsOfLaw(key)));
        return symbols.SignalsIn(name).Intersect(outside).FirstOrDefault() is { } signal
            ? $"is hidden from controllers: {signal} is part of an attack or of the disturbance"
            : null;
    }
}
