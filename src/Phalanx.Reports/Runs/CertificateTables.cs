using Phalanx.Analysis;
using Phalanx.Reports.Pages;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Runs;

/// <summary>Shows what can be claimed about a run, with proven, estimated and withheld claims kept apart.</summary>
internal static class CertificateTables
{
    public static void AddTo(Section section, RecordedRun run, Certification certification)
    {
        bool hasProof = certification.Followers.Append(certification.Team)
            .Any(claims => claims.Any(one => one.Standing == Standing.Proven));
        section.Text(
            "Everything else on this page was observed in this one run. "
            + (hasProof ? "A proven claim holds under the assumptions stated beside it. " : "")
            + "An estimated claim rests on samples, or on an idealisation stated beside it, and can fail.");
        if (certification.Team.Count > 0)
        {
            section.Subheading("The team").Table(certification.Team.Aggregate(
                new Table("Claim", "Standing", "Numbers", "Reason"),
                (table, claim) => table.Row(claim.Title, StandingOf(claim.Standing), Numbers([claim]), claim.Reason)));
        }

        if (certification.Followers is not [{ Count: > 0 } first, ..])
        {
            return;
        }

        Table overview = new("Claim", "Standing", run.Count == 1 ? "Numbers" : "Numbers, over the followers", "Reason");
        foreach ((int k, Certificate claim) in first.Index())
        {
            Certificate[] all = [.. certification.Followers.Select(claims => claims[k])];
            (int index, Certificate weakest) = all.Index().MinBy(each => each.Item.Standing);
            int alike = all.Count(each => each.Standing == weakest.Standing);
            Cell standing = StandingOf(weakest.Standing);
            standing = alike == all.Length ? standing : standing with { Note = $"for {Count(alike)} of {Count(all.Length)}" };
            bool isShared = all.All(each => each.Reason == weakest.Reason);
            string grounds = isShared ? weakest.Reason : $"{RecordedRun.NameOf(index + 1)}: {weakest.Reason}";
            overview.Row(claim.Title, standing, Numbers(all), grounds);
        }

        section.Subheading(run.Count == 1 ? "The follower" : "The followers").Table(overview);
        if (run.Count > 1)
        {
            AddEachFollower(section.Folded("Follower by follower"), run, certification);
        }
    }

    private static void AddEachFollower(Section section, RecordedRun run, Certification certification)
    {
        foreach ((int k, Certificate first) in certification.Followers[0].Index())
        {
            Table table = new("Follower", "Standing", "Numbers", "Reason");
            string? above = null;
            foreach (int id in run.Featured.Where(id => id <= certification.Followers.Count))
            {
                Certificate claim = certification.Followers[id - 1][k];
                table.Row(
                    run.CellOf(id), StandingOf(claim.Standing), Numbers([claim]), claim.Reason == above ? "As above." : claim.Reason);
                above = claim.Reason;
            }

            section.Subheading(first.Title).Table(table);
        }
    }

    public static Cell StandingOf(Standing standing) => standing switch
    {
        Standing.Proven => new("Proven", Tone.Good),
        Standing.Estimated => new("Estimated", Tone.Warning),
        _ => new("Not certified"),
    };

    /// <summary>One line for each quantity, with its range over the claims that have it.</summary>
    private static string Numbers(Certificate[] claims) => string.Join('\n', claims
        .SelectMany(claim => claim.Values)
        .GroupBy(quantity => quantity.Label, quantity => quantity.Value)
        .Select(values =>
        {
            (string low, string high, int count) = (Number(values.Min()), Number(values.Max()), values.Count());
            return $"{values.Key} = {(low == high ? low : $"{low} to {high}")}{(count < claims.Length ? $" (for {Count(count)})" : "")}";
        }));
}
