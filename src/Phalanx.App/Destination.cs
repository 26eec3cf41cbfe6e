namespace Phalanx.App;

/// <summary>Where a job's results go.</summary>
/// <param name="Folder">The folder, as the user named it.</param>
/// <param name="HasReport">Whether report.html is among them.</param>
internal sealed record Destination(string Folder, bool HasReport = true)
{
    public IEnumerable<string> ReportNames => HasReport ? [ReportFile.Name] : [];
}
