using Xunit.Sdk;

namespace Phalanx.Testing;

/// <summary>Runs are chaotic, so what a controller does is asserted of a share of consecutive seeds, and never of a chosen one.</summary>
internal static class Seeds
{
    public static void AssertShare(int atLeast, int of, Action<int> assertions)
    {
        string[] failures = [.. Enumerable.Range(0, of).Select(seed => FailureOf(seed, assertions)).OfType<string>()];
        Assert.True(of - failures.Length >= atLeast, $"Fewer than {atLeast} of {of} seeds pass.\n{string.Join('\n', failures)}");
    }

    private static string? FailureOf(int seed, Action<int> assertions)
    {
        try
        {
            assertions(seed);
            return null;
        }
        catch (XunitException failure)
        {
            return $"Seed {seed}: {failure.Message}";
        }
    }
}
