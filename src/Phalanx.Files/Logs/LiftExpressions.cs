using Phalanx.Files.Expressions;
using Phalanx.Files.Input;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>The expressions of <c>--lift</c>: functions of the states alone.</summary>
internal sealed class LiftExpressions
{
    public const int Most = 100;
    private const double Largest = 1e100;

    private readonly IReadOnlyList<string> _texts;
    private readonly List<(int Start, int Length, int State)>[] _uses;

    /// <exception cref="InputException">An expression is not valid.</exception>
    public LiftExpressions(IReadOnlyList<string> texts, IReadOnlyList<string> states)
    {
        _texts = texts;
        var algebra = new Algebra();
        Names[] names = [.. texts.Select(_ => new Names(algebra, states))];
        var kernel = new Kernel([.. texts.Zip(names, (text, own) => own.Parse(text, "--lift"))]);
        _uses = [.. names.Select(own => own.Uses)];
        if (texts.Count > Most || kernel.Operations > Kernel.MostOperations)
        {
            throw new InputException(new Place("--lift"), $"give at most {Most} lifts, and keep them short.");
        }

        Lifting = texts.Count > 0 && kernel.For(1) is var evaluator
            ? new Lifting(states.Count, texts.Count, (state, lifts) => evaluator.Evaluate(0, state, [], lifts))
            : new Lifting(states.Count);
    }

    public Lifting Lifting { get; }

    /// <summary>How an expression refers to a state. A column that goes by its number is $3.</summary>
    public static string Reference(string state) => state.All(char.IsAsciiDigit) ? $"${state}" : state;

    /// <summary>Each lift, with other names for the states.</summary>
    public IEnumerable<string> WrittenWith(IReadOnlyList<string> states) => _texts.Zip(_uses, (text, uses) =>
        uses.OrderByDescending(use => use.Start)
            .Aggregate(text, (written, use) => written.Remove(use.Start, use.Length).Insert(use.Start, states[use.State])));

    /// <summary>The value of an expression without states, such as <c>pi/2</c>, that was given to an option.</summary>
    /// <exception cref="InputException">It is not valid, or not finite.</exception>
    public static double Number(string text, string option) =>
        new Names(new Algebra(), []).Parse(text, option) is Term.Constant { Value: var value } && Math.Abs(value) <= Largest
            ? value
            : throw new InputException(new Place(option), $"{Wording.Quote(text)} is not a finite number.");

    /// <exception cref="InputException">A lift has no finite value at some row.</exception>
    public void RequireFinite(LogSet logs)
    {
        var features = new double[Lifting.Features];
        foreach ((LogFile file, Track track) in logs.Files.SelectMany(file => file.Tracks.Select(track => (file, track))))
        {
            for (int row = 0; row < track.Count; row++)
            {
                Lifting.Evaluate(track.State(row), features);
                if (Array.FindIndex(features, Lifting.States, value => !(Math.Abs(value) <= Largest)) is >= 0 and var k)
                {
                    throw new InputException(
                        file.PlaceOf(track, row),
                        $"the lift {Wording.Quote(_texts[k - Lifting.States])} comes to {Wording.Number(features[k])} in this row. "
                        + "Use one that is finite in all.");
                }
            }
        }
    }

    /// <summary>States are matched as columns are, so "motor speed" may be motor_speed; and any name may stand as it is written.</summary>
    private sealed class Names(Algebra algebra, IReadOnlyList<string> states) : INames
    {
        private readonly ColumnName[] _columns = [.. states.Select(state => new ColumnName(state))];

        /// <summary>Where the text names a state.</summary>
        public List<(int Start, int Length, int State)> Uses { get; } = [];

        public Term Parse(string text, string option)
        {
            try
            {
                return ExpressionParser.Parse(Masked(text), algebra, this);
            }
            catch (ExpressionException e)
            {
                throw new InputException(new Place(option), $"at character {e.Offset + 1} of {Wording.Quote(text)}: {e.Message}");
            }
        }

        public Term Resolve(string name, int offset, int depth)
        {
            if (name is "pi" or "π" && !states.Contains(name))
            {
                return algebra.Number(Math.PI);
            }

            if (!Uses.Exists(use => use.Start == offset))
            {
                Uses.Add(ColumnName.Matches(name, _columns) is [var state] ? (offset, name.Length, state)
                    : throw new ExpressionException(offset, $"unknown name {Wording.Quote(name)}. {Advice(name)}"));
            }

            return algebra.Variable(Dependence.State, Uses.Find(use => use.Start == offset).State);
        }

        public Term Draw(bool normal, int offset) => throw new ExpressionException(offset, "random numbers cannot be used here.");

        /// <summary>Puts a plain name of the same length in place of each that the parser could not read, the longest first.</summary>
        private string Masked(string text)
        {
            bool IsInName(int at) => at >= 0 && at < text.Length && ExpressionParser.IsName($"a{text[at]}");
            foreach ((int state, string name) in states.Select(Reference).Index()
                .Where(entry => !ExpressionParser.IsName(entry.Item)).OrderByDescending(entry => entry.Item.Length))
            {
                for (int at = 0; (at = text.IndexOf(name, at, StringComparison.OrdinalIgnoreCase)) >= 0; at++)
                {
                    if (!IsInName(at - 1) && !IsInName(at + name.Length))
                    {
                        Uses.Add((at, name.Length, state));
                        text = text.Remove(at, name.Length).Insert(at, new string('_', name.Length));
                    }
                }
            }

            return text;
        }

        private string Advice(string name) =>
            states.Count > 0 ? Suggestion.For(name, states.Select(Reference), "A lift may use only") : "Give a number.";
    }
}
