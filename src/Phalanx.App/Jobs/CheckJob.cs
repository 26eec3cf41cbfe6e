using Phalanx.Analysis.Checks;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;

namespace Phalanx.App.Jobs;

/// <summary>Validates a scenario, and tests the method's assumptions on it.</summary>
internal static class CheckJob
{
    public static Answer Do(ScenarioSource source, IAudience audience) => Do(source, audience, out _);

    public static Answer Do(ScenarioSource source, IAudience audience, out IReadOnlyList<Finding> findings)
    {
        Scenario scenario = source.Load();
        findings = DesignCheck.Run(scenario.Formation, audience.Stop);
        int warnings = findings.Count(finding => finding.Verdict == Verdict.Warning);
        return new(
        [
            scenario.Name,
            "",
            .. findings.SelectMany(Rows),
            .. scenario.Notes.Select(note => Row("note", "", note)),
            "",
            $"The scenario is valid, with {(warnings == 0 ? "no warnings" : Wording.Count(warnings, "warning"))}.",
        ]);
    }

    private static IEnumerable<string> Rows(Finding finding)
    {
        string verdict = finding.Verdict switch { Verdict.Passed => "ok", Verdict.Warning => "WARNING", _ => "skipped" };
        string row = Row(verdict, finding.Key, finding.Message);
        return finding.Advice is { } advice ? [row, Row("", "", advice)] : [row];
    }

    private static string Row(string verdict, string key, string text) => $"  {verdict,-9}{key,-14}{text}";
}
