using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Runs;

namespace Phalanx.App;

/// <summary>Joins reports, which know no files, to scenarios and output folders.</summary>
internal static class ReportFile
{
    public const string Name = "report.html";

    public static RunSubject SubjectOf(Scenario scenario) =>
        new(scenario.Name, scenario.Formation, scenario.Model.States, scenario.Model.Inputs)
        {
            Positions = scenario.Model.Positions,
            Notes = scenario.Notes,
            IsInformed = scenario.IsInformed,
        };

    /// <summary>A page that stays in memory lacks its end, which is the same for all.</summary>
    public static void Write(ResultFiles files, Page page)
    {
        using Stream file = files.Create(Name);
        if (files is OutputFolder)
        {
            page.Write(file);
        }
        else
        {
            PageWriter.WriteContent(page, file);
        }
    }
}
