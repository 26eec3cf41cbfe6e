using System.Globalization;
using Phalanx.Files.Input;

namespace Phalanx.Files.Expressions;

/// <summary>
/// Reads an expression into a term, by recursive descent with a bound on the depth.
/// <code>
/// comparison = sum [("&lt;" | "&lt;=" | "&gt;" | "&gt;=" | "==" | "!=") sum]
/// sum        = product {("+" | "-") product}
/// product    = signed {("*" | "/") signed}
/// signed     = ("+" | "-") signed | atom [("^" | "**") signed]
/// atom       = number | name | name "(" comparison {"," comparison} ")" | "(" comparison ")"
/// </code>
/// </summary>
internal sealed class ExpressionParser
{
    public const int DeepestNesting = 100;
    public const int LongestText = 20_000;

    private const string SumName = "sum_j";

    private static readonly string[] Distributions = ["uniform", "normal"];

    private readonly string _text;
    private readonly Algebra _algebra;
    private readonly INames _names;
    private int _position;
    private int _depth;

    private ExpressionParser(string text, Algebra algebra, INames names, int depth) =>
        (_text, _algebra, _names, _depth) = (text, algebra, names, depth);

    /// <summary>The next character that is not white space, or NUL at the end.</summary>
    private char Next
    {
        get
        {
            while (char.IsWhiteSpace(At(_position)))
            {
                _position++;
            }

            return At(_position);
        }
    }

    /// <summary>Parses text that is itself <paramref name="depth"/> levels deep, as a parameter is inside its user.</summary>
    /// <exception cref="ExpressionException">The text is not a valid expression.</exception>
    public static Term Parse(string text, Algebra algebra, INames names, int depth = 0)
    {
        if (text.Length > LongestText)
        {
            throw new ExpressionException(
                0, $"this expression is longer than the limit of {Wording.Count(LongestText, "character")}. Split it into parameters.");
        }

        var parser = new ExpressionParser(text, algebra, names, depth);
        Term term = parser.Comparison();
        return parser._position == text.Length ? term : throw parser.Unexpected();
    }

    /// <summary>Whether the text can name a state, an input or a parameter: letters of any script, digits and '_'.</summary>
    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName);

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    // Subscript digits and accents, as in x₁ and θ̇, belong to the name.
    private static bool ContinuesName(char c) =>
        StartsName(c) || char.IsAsciiDigit(c) || c is >= '₀' and <= '₉' || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;

    private char At(int index) => index < _text.Length ? Typography.Plain(_text[index]) : '\0';

    private bool Take(string symbol)
    {
        if (Next != symbol[0] || (symbol.Length > 1 && At(_position + 1) != symbol[1]))
        {
            return false;
        }

        _position += symbol.Length;
        return true;
    }

    private Term Comparison()
    {
        Term left = Sum();
        if (Function.Comparisons.FirstOrDefault(comparison => Take(comparison.Name)) is not { } function)
        {
            return left;
        }

        Term right = Sum();
        return Next is '<' or '>'
            ? throw new ExpressionException(_position, "comparisons cannot be chained. Write (a < x)*(x < b).")
            : _algebra.Apply(function, left, right);
    }

    private Term Sum()
    {
        Term sum = Product();
        while ((Take("+") ? Function.Add : Take("-") ? Function.Subtract : null) is { } function)
        {
            sum = _algebra.Apply(function, sum, Product());
        }

        return sum;
    }

    private Term Product()
    {
        Term product = Signed();
        while ((Take("*") ? Function.Multiply : Take("/") ? Function.Divide : null) is { } function)
        {
            product = _algebra.Apply(function, product, Signed());
        }

        return product;
    }

    // Every cycle of the grammar passes through here, so this is the one place that counts the depth.
    private Term Signed()
    {
        if (++_depth > DeepestNesting)
        {
            throw new ExpressionException(
                _position, $"this expression is nested deeper than the limit of {DeepestNesting} levels.");
        }

        Term term = Take("-") ? _algebra.Apply(Function.Negate, Signed()) : Take("+") ? Signed() : Power();
        _depth--;
        return term;
    }

    private Term Power()
    {
        Term atom = Atom();
        return Take("^") || Take("**") ? _algebra.Apply(Function.Power, atom, Signed()) : atom;
    }

    private Term Atom()
    {
        char first = Next;
        int start = _position;
        if (Take("("))
        {
            Term inner = Comparison();
            Close(start);
            return inner;
        }

        if (char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(At(start + 1))))
        {
            return Number();
        }

        if (!StartsName(first))
        {
            string found = _position == _text.Length ? "the expression ends" : $"found '{_text[_position]}'";
            throw new ExpressionException(_position, $"expected a number, a name or '(', but {found}.");
        }

        string name = TakeWhile(ContinuesName);
        return Next == '(' ? Call(name, start) : _names.Resolve(name, start, _depth);
    }

    private Term Number()
    {
        int start = _position;
        string digits = TakeWhile(c => char.IsAsciiDigit(c) || c == '.');
        int signLength = At(_position + 1) is '+' or '-' ? 1 : 0;
        if (At(_position) is 'e' or 'E' && char.IsAsciiDigit(At(_position + 1 + signLength)))
        {
            digits += At(_position + 1) == '-' ? "e-" : "e";
            _position += 1 + signLength;
            digits += TakeWhile(char.IsAsciiDigit);
        }

        return double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? _algebra.Number(value)
            : throw new ExpressionException(start, $"{Wording.Quote(digits)} is not a finite number.");
    }

    private string TakeWhile(Func<char, bool> belongs)
    {
        int start = _position;
        while (belongs(At(_position)))
        {
            _position++;
        }

        return _text[start.._position];
    }

    private Term Call(string name, int start)
    {
        if (name == SumName)
        {
            return _names.Sum(Atom, start);
        }

        if (!Function.Named.TryGetValue(name, out Function? function) && !Distributions.Contains(name))
        {
            string advice = Suggestion.Closest(name, Function.Named.Keys.Concat([.. Distributions, SumName])) is { } closest
                ? $"Did you mean '{closest}'?"
                : $"For a product, write {name}*(...).";
            throw new ExpressionException(start, $"unknown function {Wording.Quote(name)}. {advice}");
        }

        int open = _position++;
        var arguments = new List<Term>();
        do
        {
            arguments.Add(Comparison());
        }
        while (Take(","));
        Close(open);

        if (name is "min" or "max" or "hypot" && arguments.Count > 2)
        {
            return arguments.Aggregate((a, b) => _algebra.Apply(function!, a, b));
        }

        int arity = function?.Arity ?? 2;
        if (arguments.Count != arity)
        {
            throw new ExpressionException(start, $"{name} takes {Wording.Count(arity, "argument")}, not {arguments.Count}.");
        }

        return function is null
            ? Random(name, start, arguments[0], arguments[1])
            : _algebra.Apply(function, arguments[0], arguments.ElementAtOrDefault(1), arguments.ElementAtOrDefault(2));
    }

    private Term Random(string distribution, int start, Term a, Term b)
    {
        if (!a.IsFixed || !b.IsFixed)
        {
            throw new ExpressionException(
                start, $"{distribution} is drawn once per follower, so its arguments cannot change during a run.");
        }

        bool normal = distribution == "normal";
        return _algebra.Add(a, _algebra.Multiply(normal ? b : _algebra.Apply(Function.Subtract, b, a), _names.Draw(normal, start)));
    }

    private void Close(int open)
    {
        if (!Take(")"))
        {
            throw _position == _text.Length ? new ExpressionException(open, "this '(' is never closed. Add ')'.") : Unexpected();
        }
    }

    private ExpressionException Unexpected() => new(_position, Next switch
    {
        ')' => "this ')' closes nothing. Remove it, or add '('.",
        ',' => "unexpected ','. Write decimals with a point, and one expression per string.",
        '=' => "unexpected '='. Give only the right-hand side of an equation; compare with '=='.",
        '%' => "unexpected '%'. Write mod(a, b).",
        '&' or '|' => $"unexpected '{Next}'. Comparisons give 1 or 0: multiply them for 'and', take max for 'or'.",
        '[' => "unexpected '['. Use round brackets, and the states by their names.",
        '²' or '³' => $"unexpected '{Next}'. Write a power with '^', as in x^2.",
        '.' when At(_position + 1) is '*' or '/' or '^' => "unexpected '.'. Every value is a scalar: leave the point out.",
        var c when c == '(' || ContinuesName(c) => "an operator is missing here. Write a product with '*', as in 2*x.",
        _ => $"unexpected '{_text[_position]}'. An expression has numbers, names, + - * / ^, comparisons and round brackets.",
    });
}
