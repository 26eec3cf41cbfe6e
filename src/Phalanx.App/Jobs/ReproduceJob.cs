using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Print;
using Phalanx.Reports.Reproduction;
using Phalanx.Reports.Runs;

namespace Phalanx.App.Jobs;

/// <summary>Runs the paper's experiments, and sets its numbers beside ours.</summary>
internal static class ReproduceJob
{
    public static Answer Do(string path, IAudience audience)
    {
        static RunSubject Example(string name) => ReportFile.SubjectOf(ScenarioSource.FromExample(name).Load());

        using OutputFolder folder = OutputFolder.Open(path, new("reproduce"), ReportFile.Name, Summary.Name);
        Experiments experiments = audience.WithProgress("Simulating", progress =>
            Experiments.Run(Example("paper-literal"), Example("paper-best"), Example(Examples.Paper), progress, audience.Stop));
        ReportFile.Write(folder, ReproductionReport.Build(experiments));
        folder.Write(Summary.Name, ReproductionReport.Summary(experiments));
        folder.Commit();

        Verdict verdict = ReproductionReport.Verdict(experiments);
        return new(
        [
            .. TextTable.Lines(Claims.TableOf(Claims.Of(experiments))),
            ReproductionReport.ClaimsCaption,
            "",
            verdict.Headline + ".",
            .. verdict.Details.Select(detail => "  " + detail),
            "",
            .. TextTable.Lines(Comparison.StatedNumbers(experiments)),
            "",
            $"The eight figures, and settling times for other radii, are in {Path.Join(folder.Path, ReportFile.Name)}",
            .. folder.Whereabouts.Skip(1),
        ]);
    }
}
