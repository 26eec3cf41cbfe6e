namespace Phalanx.Testing;

/// <summary>A test that is skipped unless an environment variable points at what it needs.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class NeedsAttribute : FactAttribute
{
    public NeedsAttribute(string variable, string what)
    {
        (Variable, What) = (variable, what);
        Skip = string.IsNullOrEmpty(Environment.GetEnvironmentVariable(variable)) ? $"Set {variable} to {what}." : null;
    }

    public string Variable { get; }

    public string What { get; }
}
