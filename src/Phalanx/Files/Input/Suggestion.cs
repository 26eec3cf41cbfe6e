namespace Phalanx.Files.Input;

/// <summary>Finds what a misspelt name was meant to be.</summary>
internal static class Suggestion
{
    private const int LongestName = 64;

    /// <summary>"Did you mean 'x'?" if a candidate is close, and otherwise the choices, after <paramref name="lead"/>.</summary>
    public static string For(string name, IEnumerable<string> candidates, string lead = "Use")
    {
        string[] choices = [.. candidates];
        return Closest(name, choices) is { } closest ? $"Did you mean '{closest}'?" : $"{lead} {Wording.List(choices, "or", 24)}.";
    }

    /// <summary>The candidate that a few slips of the hand, or a shortening, would turn into the name; or null.</summary>
    public static string? Closest(string name, IEnumerable<string> candidates)
    {
        if (name.Length > LongestName)
        {
            return null;
        }

        string typed = name.ToUpperInvariant();
        int allowed = name.Length == 1 ? 0 : Math.Max(1, (name.Length + 1) / 3);
        return candidates
            .Where(candidate => candidate.Length <= LongestName)
            .Select(candidate => (candidate, upper: candidate.ToUpperInvariant()))
            .Select(c => (c.candidate, slips: Slips(typed, c.upper), part: IsPartOf(typed, c.upper) || IsPartOf(c.upper, typed)))
            .Where(c => c.slips <= allowed || c.part)
            .OrderBy(c => (c.slips, Math.Abs(c.candidate.Length - name.Length)))
            .Select(c => c.candidate)
            .FirstOrDefault();
    }

    private static bool IsPartOf(string part, string whole) => part.Length >= 4 && whole.Contains(part, StringComparison.Ordinal);

    // Edit distance in which swapping two neighbouring letters, the commonest slip, counts as one.
    private static int Slips(string a, string b)
    {
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(d[i - 1, j], d[i, j - 1]) + 1, d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
                }
            }
        }

        return d[a.Length, b.Length];
    }
}
