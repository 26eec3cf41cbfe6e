using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Files.Toml;
using Phalanx.Numerics;

namespace Phalanx.Files.Scenarios;

/// <summary>Why an expression may not use a name, to follow "which"; or null. The term of an unknown name is null.</summary>
internal delegate string? Veto(string name, Term? term);

/// <summary>The names that a scenario's expressions may use, and the terms that they stand for.</summary>
internal sealed class Symbols
{
    private const string OfParameter = "parameters.";
    private const Dependence Anything = Dependence.All | Dependence.Law | Dependence.Sum | Dependence.Other;

    private static readonly Dictionary<string, string> BuiltIn = new()
    {
        ["t"] = "the time",
        ["i"] = "the follower's number",
        ["N"] = "the number of followers",
        ["pi"] = "the constant",
        ["π"] = "the constant",
    };

    private readonly ErrorList _errors;
    private readonly long _seed;
    private readonly int _count;
    private readonly Dictionary<string, string> _meanings = new(BuiltIn);
    private readonly Dictionary<string, Term?> _terms = [];
    private readonly Dictionary<string, Node> _parameters = [];
    private readonly List<string> _beingDefined = [];

    /// <summary>The components of χ, and what was last sent. They give way to any name of the user's own.</summary>
    private readonly Dictionary<string, Term> _ofLaw = [];
    private readonly List<Term> _sums = [], _othersConstants = [];
    private readonly int _states;

    /// <summary>The parameters that each key names, and that each parameter does.</summary>
    private readonly OrderedDictionary<string, List<string>> _named = [];

    /// <summary>
    /// Declares the names. A parameter whose value is not a number, text or a list stands for one that is faulty.
    /// </summary>
    public Symbols(
        IReadOnlyList<TextNode> states,
        IEnumerable<TextNode> inputs,
        IEnumerable<Entry> parameters,
        IEnumerable<Entry> memory,
        int count,
        long seed,
        ErrorList errors)
    {
        _count = count;
        _states = states.Count;
        _seed = seed;
        _errors = errors;
        _terms["t"] = Algebra.Variable(Dependence.Time);
        _terms["i"] = new Term.PerFollower(follower => follower);
        _terms["N"] = Algebra.Number(count);
        _terms["pi"] = _terms["π"] = Algebra.Number(Math.PI);
        DeclareVariables(states, Dependence.State, "a state");
        DeclareVariables(inputs, Dependence.Input, "an input");
        foreach (Entry parameter in parameters.Where(parameter => Declare(parameter.Name, parameter.Place, "a parameter")))
        {
            _parameters[parameter.Name] = parameter.Value;
        }

        DeclareVariables(memory.Select(entry => new TextNode(entry.Place, entry.Name)), Dependence.Law, "a memory", 2 * states.Count);
        int firstSent = (2 * states.Count) + memory.Count();
        foreach ((int index, TextNode state) in states.Index())
        {
            _ofLaw[$"chi_{state.Value}"] = Algebra.Variable(Dependence.Law, states.Count + index);
            _ofLaw[$"sent_{state.Value}"] = Algebra.Variable(Dependence.Law, firstSent + index);
        }

        _ofLaw["sent_t"] = Algebra.Variable(Dependence.Law, firstSent + states.Count);

        foreach (string name in _parameters.Keys)
        {
            Define(name, depth: 0);
        }
    }

    public Algebra Algebra { get; } = new();

    /// <summary>Whether an expression bound so far draws random numbers.</summary>
    public bool HasDraws { get; private set; }

    /// <summary>
    /// What each sum_j that is bound so far sums. Its variables are the state, the other's state and the other's constants.
    /// </summary>
    public IReadOnlyList<Term> Sums => _sums;

    /// <summary>Those constants, as they are for a follower of their own.</summary>
    public IReadOnlyList<Term> OthersConstants => _othersConstants;

    /// <summary>The keys bound so far that name a parameter.</summary>
    public IEnumerable<string> Keys => _named.Keys.Where(key => !key.StartsWith(OfParameter, StringComparison.Ordinal));

    /// <summary>The parameters that some of those keys rest on, directly or through other parameters.</summary>
    public IEnumerable<string> ParametersOf(Func<string, bool> isChosen) => Beneath(Keys.Where(isChosen).SelectMany(key => _named[key]));

    /// <summary>The parameters that a name is or rests on, and that change during a run.</summary>
    public IEnumerable<string> SignalsIn(string name) =>
        Beneath([name]).Where(each => _parameters.ContainsKey(each) && _terms.GetValueOrDefault(each) is { IsFixed: false });

    /// <summary>The term of a number or an expression; or null, after an error has been noted.</summary>
    /// <param name="node">The number or expression.</param>
    /// <param name="key">The key that it belongs to.</param>
    /// <param name="allowed">What it may depend on.</param>
    /// <param name="index">Tells it from the key's other entries, so that each has random numbers of its own.</param>
    /// <param name="veto">Refuses further names.</param>
    public Term? Bind(Node node, string key, Dependence allowed, int index = 0, Veto? veto = null) =>
        Bind(node, new Site(this, key, index, allowed, veto), depth: 0);

    private static int PlaceIn(List<Term> terms, Term term)
    {
        if (!terms.Contains(term))
        {
            terms.Add(term);
        }

        return terms.IndexOf(term);
    }

    private List<string> Beneath(IEnumerable<string> names)
    {
        HashSet<string> seen = [];
        List<string> found = [.. names.Where(seen.Add)];
        for (int k = 0; k < found.Count; k++)
        {
            found.AddRange(_named.GetValueOrDefault(OfParameter + found[k], []).Where(seen.Add));
        }

        return found;
    }

    private Term? Bind(Node node, Site site, int depth)
    {
        if (node is not TextNode text)
        {
            return node is NumberNode number ? Algebra.Number(number.Value) : null;
        }

        try
        {
            Term term = ExpressionParser.Parse(text.Value, Algebra, site, depth);
            if (term is Term.Constant { Value: var value } && !double.IsFinite(value) && !site.UsesFaultyName)
            {
                throw new ExpressionException(0, $"this expression comes to {Wording.Number(value)}. It must be finite.");
            }

            return site.UsesFaultyName ? null : term;
        }
        catch (ExpressionException e)
        {
            _errors.Add(text.PlaceOf(e.Offset), e.Message);
            return null;
        }
    }

    private void DeclareVariables(IEnumerable<TextNode> names, Dependence kind, string meaning, int first = 0)
    {
        foreach ((int index, TextNode name) in names.Index().Where(entry => Declare(entry.Item.Value, entry.Item.Place, meaning)))
        {
            _terms[name.Value] = Algebra.Variable(kind, first + index);
        }
    }

    private bool Declare(string name, Place place, string meaning)
    {
        string? fault = !ExpressionParser.IsName(name)
            ? "Use letters, digits and '_', and start with a letter."
            : _meanings.TryAdd(name, meaning) ? null : $"It already names {_meanings[name]}. Choose another.";
        if (fault is not null)
        {
            _errors.Add(place, $"{Wording.Quote(name)} cannot name {meaning}. {fault}");
        }

        return fault is null;
    }

    private Term? Define(string name, int depth)
    {
        if (_terms.TryGetValue(name, out Term? known))
        {
            return known;
        }

        _beingDefined.Add(name);
        Term? term = _parameters[name] is ListNode list
            ? OnePerFollower(name, list)
            : Bind(_parameters[name], new Site(this, OfParameter + name, 0, Anything, veto: null), depth);
        _beingDefined.RemoveAt(_beingDefined.Count - 1);
        _terms[name] = term;
        return term;
    }

    private Term.PerFollower? OnePerFollower(string name, ListNode list)
    {
        if (list.Items.Count == _count)
        {
            return new Term.PerFollower(follower => ((NumberNode)list.Items[follower - 1]).Value);
        }

        _errors.Add(
            list.Place,
            $"parameters.{name} has {Wording.Count(list.Items.Count, "number")}, but followers.count is {_count}. "
            + "Give one for each follower, or a single number or expression for all.");
        return null;
    }

    /// <summary>The names as one expression sees them.</summary>
    private sealed class Site(Symbols symbols, string key, int index, Dependence allowed, Veto? veto) : INames
    {
        private Dependence _allowed = allowed;
        private int _draws;

        /// <summary>Whether the expression rests on a parameter whose own error has been noted.</summary>
        public bool UsesFaultyName { get; private set; }

        private IEnumerable<string> Known => symbols._meanings.Keys.Union(veto is null ? Enumerable.Empty<string>() : symbols._ofLaw.Keys);

        public Term Resolve(string name, int offset, int depth)
        {
            if (!symbols._meanings.ContainsKey(name))
            {
                return symbols._ofLaw.TryGetValue(name, out Term? seen) ? Allow(seen, name, offset)
                    : OfOther(name, offset, depth) is { } others ? Allow(others, name, offset)
                    : veto?.Invoke(name, null) is { } why ? throw Refusal(name, why, offset)
                    : throw new ExpressionException(offset, $"unknown name {Wording.Quote(name)}. {Advice(name)}");
            }

            if (symbols._parameters.ContainsKey(name))
            {
                symbols._named.TryAdd(key, []);
                symbols._named[key].Add(name);
            }

            if (symbols._beingDefined.IndexOf(name) is >= 0 and var start)
            {
                string cycle = string.Join(" -> ", symbols._beingDefined[start..].Append(name));
                throw new ExpressionException(offset, $"parameters cannot depend on each other in a cycle: {cycle}.");
            }

            if (symbols.Define(name, depth) is not { } term)
            {
                UsesFaultyName = true;
                return symbols.Algebra.Number(1);
            }

            return Allow(term, name, offset);
        }

        public Term Draw(bool normal, int offset)
        {
            // A stream per call and follower: adding a parameter or a follower changes no other draw.
            symbols.HasDraws = true;
            string purpose = $"{key}/{index}/{_draws++}";
            SeededRandom Stream(int follower) => new(symbols._seed, purpose, follower);
            var draw = new Term.PerFollower(follower => normal ? Stream(follower).Normal() : Stream(follower).Uniform(), isDrawn: true);
            return Allow(draw, normal ? "normal" : "uniform", offset);
        }

        public Term Sum(Func<Term> parse, int offset)
        {
            Dependence outside = _allowed;
            Allow(symbols.Algebra.Variable(Dependence.Sum), "sum_j", offset);
            _allowed = Binder.Dynamics | Dependence.Other;
            Term summand = parse();
            _allowed = outside;
            return symbols.Algebra.Variable(Dependence.Sum, symbols._states + PlaceIn(symbols._sums, summand));
        }

        /// <summary>The term of j, or of a state or a constant with _j after its name; null for any other name.</summary>
        private Term? OfOther(string name, int offset, int depth)
        {
            string own = name == "j" ? "i" : name.EndsWith("_j", StringComparison.Ordinal) ? name[..^2] : "";
            if (!symbols._meanings.ContainsKey(own) || (name == "j" && !_allowed.HasFlag(Dependence.Other)))
            {
                return null;
            }

            int place = Resolve(own, offset, depth) switch
            {
                Term.Variable { Dependence: Dependence.State } state => state.Index,
                { IsFixed: true } constant => symbols._states + PlaceIn(symbols._othersConstants, constant),
                _ => throw Refusal(name, "is neither a state nor a constant of the other agent", offset),
            };
            return symbols.Algebra.Variable(Dependence.Other, symbols._states + place);
        }

        private Term Allow(Term term, string name, int offset)
        {
            Dependence excess = term.Dependence & ~_allowed;
            string? why = veto?.Invoke(name, term) ?? excess switch
            {
                Dependence.None => null,
                >= Dependence.Other => "has a meaning only inside sum_j(...)",
                >= Dependence.Sum => "sums over the physical links. Only followers.drift may, and no such sum holds another",
                >= Dependence.Law => "only controller.law, controller.memory and controller.trigger see",
                >= Dependence.Input => "depends on the command. Commands act through followers.input_matrix",
                >= Dependence.State => "depends on the state",
                >= Dependence.Time => "changes with time",
                _ => "differs between followers",
            };
            return why is null ? term : throw Refusal(name, why, offset);
        }

        private ExpressionException Refusal(string name, string why, int offset) => new(offset, $"{key} cannot use '{name}', which {why}.");

        private string Advice(string name) => name switch
        {
            _ when Function.Named.ContainsKey(name) => $"To call the function, write {name}(...).",
            _ when Suggestion.Closest(name, Known) is { } closest => $"Did you mean '{closest}'?",
            "e" => "For Euler's number write exp(1), or define it under [parameters].",
            _ => "Define it under [parameters], or use "
                + $"{Wording.List(Known.Except(BuiltIn.Keys).Concat(["t", "i", "N"]), "or")}.",
        };
    }
}
