using Phalanx.Analysis;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Reports.Runs;
using Phalanx.Simulation;

namespace Phalanx.Cli;

/// <summary>
/// What a run leaves in its folder, wherever its controllers are: the files, the report and, if the true plant is known, the certificates.
/// </summary>
internal sealed class RunOutput(Scenario scenario, OutputFolder folder, bool hasReport, bool certifies = true) : IDisposable
{
    private readonly RunFiles _files = new(scenario, folder);
    private readonly RunReport? _report = hasReport ? new(ReportFile.SubjectOf(scenario)) : null;
    private readonly Certifier? _certifier = certifies ? new() : null;

    public static IReadOnlyList<string> Names(bool hasReport) => hasReport ? [.. RunFiles.Names, ReportFile.Name] : RunFiles.Names;

    public void Observe(Snapshot snapshot)
    {
        _files.Observe(snapshot);
        _report?.Observe(snapshot);
        _certifier?.Observe(snapshot);
    }

    /// <summary>Writes what is left; the caller commits. The report shows the controllers only if all of them reported.</summary>
    public Certification? Finish(RunResult result, bool hasAllAgents = true)
    {
        Certification? certification = _certifier?.Certify(result);
        _files.Finish(result, Summary.Of(scenario, result, certification));
        if (_report is not null)
        {
            ReportFile.Write(folder, _report.Build(hasAllAgents ? result : result with { Agents = [] }, certification));
        }

        return certification;
    }

    public void Dispose() => _files.Dispose();
}
