using Phalanx.App.Logs;
using Phalanx.Files.Fits;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Results;
using Phalanx.Offline;
using Phalanx.Reports.Learn;

namespace Phalanx.App.Jobs;

/// <summary>Learns a model and a controller from logs.</summary>
/// <param name="Files">The logs.</param>
/// <param name="Flags">What to read of them, and what to learn.</param>
/// <param name="Lifts">The model's further features, as typed.</param>
internal sealed record LearnJob(IReadOnlyList<string> Files, LearnFlags Flags, string[] Lifts)
{
    public Answer Do(Destination destination, IAudience audience)
    {
        LogRequest request = Flags.Request();
        var lifts = new LiftExpressions(Lifts, request.States);
        OfflineOptions options = Flags.Learning(request, lifts.Lifting) with { Stop = audience.Stop };
        using OutputFolder folder =
            OutputFolder.Open(destination.Folder, new("learn", Files), [.. LearnFiles.Names, .. destination.ReportNames]);

        var logs = new LogSet(Files, request, audience.Stop);
        lifts.RequireFinite(logs);
        OfflineResult result = Learn(logs, options with { Holds = trial => new FittedScenario(trial, logs, lifts).IsHeld(audience.Stop) });
        var verdict = new LearnVerdict(result, logs, Lifts);
        LearnFiles.Write(folder, result, logs, lifts, verdict);
        bool hasScenario = File.Exists(folder.Staged(RunFiles.ScenarioName));
        if (destination.HasReport)
        {
            WriteReport(folder, result, logs, verdict);
        }

        audience.Stop.ThrowIfCancellationRequested();
        folder.Commit();
        return new([.. LearnSummary.Lines(result, logs, verdict)])
        {
            Whereabouts = [.. LearnSummary.Whereabouts(result, logs, folder, hasScenario)],
        };
    }

    private static OfflineResult Learn(LogSet logs, OfflineOptions options)
    {
        try
        {
            return OfflineResult.Learn(
                logs.Recording,
                options with { Hold = options.Hold ?? logs.Hold, MayLowerR = options.MayLowerR && logs.IsOfTeam });
        }
        catch (SettingException e) when (e.Key == OperatingPoint.Key)
        {
            throw new InputException(
                new Place("--operating-point"), "a lift has no finite value or slope at the operating point. Choose another.");
        }
    }

    private static void WriteReport(OutputFolder folder, OfflineResult result, LogSet logs, LearnVerdict verdict)
    {
        var text = new LearnText(
            logs.Names,
            verdict.Features,
            logs.Request.Inputs,
            verdict.Headline,
            [.. verdict.Reasons, .. verdict.Cautions],
            [.. logs.Units.Select(unit => $"Time is in {unit}."), .. logs.Notes]);
        ReportFile.Write(folder, new LearnReport(result, text).Build());
    }
}
