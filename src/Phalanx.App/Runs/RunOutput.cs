using System.Text.Json.Nodes;
using Phalanx.Analysis;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Runs;
using Phalanx.Simulation;

namespace Phalanx.App.Runs;

/// <summary>
/// What a run leaves in its folder, wherever its controllers are: the files, the report and, if the true plant is known, the certificates.
/// </summary>
internal sealed class RunOutput(Scenario scenario, ResultFiles folder, bool hasReport, bool certifies = true) : IDisposable
{
    private readonly RunFiles _files = new(scenario, folder);
    private readonly RunReport? _report = hasReport ? new(ReportFile.SubjectOf(scenario)) : null;
    private readonly Certifier? _certifier = certifies && scenario.Formation.OutsidePhysics is null ? new() : null;

    /// <summary>Opens the folder for a command's run, which may write some other files too.</summary>
    public static OutputFolder Open(string command, Scenario scenario, Destination destination, params IEnumerable<string> others)
    {
        Author author = new(command, scenario.Files.Paths);
        return OutputFolder.Open(
            destination.Folder, author, [.. RunFiles.Names(destination.Folder, author), .. destination.ReportNames, .. others]);
    }

    public void Observe(Snapshot snapshot)
    {
        _files.Observe(snapshot);
        _report?.Observe(snapshot);
        _certifier?.Observe(snapshot);
    }

    /// <summary>Writes what is left, and commits. The report shows the controllers only if all of them reported.</summary>
    public Answer Finish(RunResult result, bool hasAllAgents = true, CancellationToken stop = default)
    {
        Certification? certification = _certifier?.Certify(result);
        RunVerdict verdict = RunVerdict.Of(scenario, result, new Diagnoser(scenario, result, certification, stop).Diagnose());
        certification = result.Status == RunStatus.Settled ? certification : WithoutProofs(certification);
        JsonObject summary = Summary.Of(scenario, result, certification);
        summary["diagnosis"] = verdict.Diagnosis?.ToJson();
        _files.Finish(result, summary);
        if (_report is not null)
        {
            ReportFile.Write(folder, _report.Build(hasAllAgents ? result : result with { Agents = [] }, verdict.OnPage, certification));
        }

        stop.ThrowIfCancellationRequested();
        folder.Commit();
        return new([.. RunSummary.Lines(scenario, result, verdict, certification)], result.Failure?.Message)
        {
            Whereabouts = folder.Whereabouts,
        };
    }

    public void Dispose() => _files.Dispose();

    /// <summary>A bound that holds of any run, such as that of the formation error by χ, would read as comfort beside a failure.</summary>
    private static Certification? WithoutProofs(Certification? certification)
    {
        static Certificate[] Withheld(IEnumerable<Certificate> claims) => [.. claims.Select(claim => claim.Standing == Standing.Proven
            ? claim with { Standing = Standing.NotCertified, Reason = "The run did not settle, so nothing is claimed of it." }
            : claim)];
        return certification is null ? null : new(Withheld(certification.Team), [.. certification.Followers.Select(Withheld)]);
    }
}
