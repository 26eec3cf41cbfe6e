using Phalanx.Analysis;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios.Format;

namespace Phalanx.App.Runs;

/// <summary>A run's certificates in one line.</summary>
internal static class CertificateLine
{
    /// <summary>The keys by standing. A claim that holds for only some followers says for how many.</summary>
    public static string Of(Certification certification)
    {
        IEnumerable<IGrouping<Standing, string>> groups = certification.Team.Concat(certification.Followers.SelectMany(claims => claims))
            .GroupBy(claim => claim.Key, claim => claim.Standing)
            .Select(claim => (claim.Key, Best: claim.Max(), Holding: claim.Count(standing => standing == claim.Max()), All: claim.Count()))
            .GroupBy(claim => claim.Best, claim => claim.Holding == claim.All ? claim.Key : $"{claim.Key} ({claim.Holding} of {claim.All})")
            .OrderByDescending(group => group.Key);
        return string.Join("; ", groups.Select(group => $"{Keyword.Of(group.Key).Replace('-', ' ')}: {Wording.List(group)}"));
    }
}
