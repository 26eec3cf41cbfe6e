namespace Phalanx.Files.Expressions;

/// <summary>A fault in an expression, <see cref="Offset"/> characters into its text.</summary>
internal sealed class ExpressionException(int offset, string message) : Exception(message)
{
    public int Offset => offset;
}
