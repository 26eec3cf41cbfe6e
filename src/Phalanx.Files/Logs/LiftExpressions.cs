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

    /// <exception cref="InputException">An expression is not valid.</exception>
    public LiftExpressions(IReadOnlyList<string> texts, IReadOnlyList<string> states)
    {
        _texts = texts;
        var names = new Names(new Algebra(), states);
        var kernel = new Kernel([.. texts.Select(text => names.Parse(text, "--lift"))]);
        if (texts.Count > Most || kernel.Operations > Kernel.MostOperations)
        {
            throw new InputException(new Place("--lift"), $"give at most {Most} lifts, and keep them short.");
        }

        Lifting = texts.Count > 0 && kernel.For(1) is var evaluator
            ? new Lifting(states.Count, texts.Count, (state, lifts) => evaluator.Evaluate(0, state, [], lifts))
            : new Lifting(states.Count);
    }

    public Lifting Lifting { get; }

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

    /// <summary>States are matched as columns are, so "motor speed" is motor_speed in an expression.</summary>
    private sealed class Names(Algebra algebra, IReadOnlyList<string> states) : INames
    {
        private readonly ColumnName[] _columns = [.. states.Select(state => new ColumnName(state))];

        public Term Parse(string text, string option)
        {
            try
            {
                return ExpressionParser.Parse(text, algebra, this);
            }
            catch (ExpressionException e)
            {
                throw new InputException(new Place(option), $"at character {e.Offset + 1} of {Wording.Quote(text)}: {e.Message}");
            }
        }

        public Term Resolve(string name, int offset, int depth) => name switch
        {
            "pi" or "π" when !states.Contains(name) => algebra.Number(Math.PI),
            _ when ColumnName.Matches(name, _columns) is [var state] => algebra.Variable(Dependence.State, state),
            _ => throw new ExpressionException(offset, $"unknown name {Wording.Quote(name)}. {Advice(name)}"),
        };

        public Term Draw(bool normal, int offset) => throw new ExpressionException(offset, "random numbers cannot be used here.");

        private string Advice(string name) =>
            states.Count > 0 ? Suggestion.For(name, states, "A lift may use only") : "Give a number.";
    }
}
