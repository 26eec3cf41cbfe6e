namespace Phalanx.Files.Expressions;

/// <summary>What the names in an expression stand for.</summary>
internal interface INames
{
    /// <summary>
    /// The term of a name that stands at <paramref name="offset"/>, inside <paramref name="depth"/> levels of nesting.
    /// </summary>
    /// <exception cref="ExpressionException">The name is unknown, or may not be used here.</exception>
    Term Resolve(string name, int offset, int depth);

    /// <summary>A new random number, uniform on (0, 1) or standard normal.</summary>
    /// <exception cref="ExpressionException">Random numbers may not be used here.</exception>
    Term Draw(bool normal, int offset);

    /// <summary>The sum over the physical links of the term that <paramref name="parse"/> reads.</summary>
    /// <exception cref="ExpressionException">Such a sum may not be used here.</exception>
    Term Sum(Func<Term> parse, int offset) => throw new ExpressionException(offset, "sum_j belongs in a scenario's followers.drift.");
}
