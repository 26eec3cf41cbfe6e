using System.CommandLine;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Results;
using Phalanx.Offline;
using Phalanx.Reports.Learn;

namespace Phalanx.Cli.Commands;

/// <summary><c>phalanx learn</c>.</summary>
internal static class LearnCommand
{
    public static Command Create(Terminal terminal)
    {
        var paths = new Argument<string[]>("log")
        {
            Description = "One or more CSV files, of one kind of machine.",
            Arity = ArgumentArity.OneOrMore,
        };
        var shared = new ScenarioOptions();
        var own = new LearnOptions();
        var command = new Command("learn", "Learns a model and a controller from recorded data.") { paths };
        own.All.Concat([shared.Out, shared.NoReport]).ToList().ForEach(command.Add);
        command.SetAction(parsed =>
        {
            string[] files = parsed.GetRequiredValue(paths);
            LogRequest request = own.Request(parsed);
            var lifts = new LiftExpressions(own.Lifts(parsed), request.States);
            OfflineOptions options = own.Learning(parsed, request, lifts.Lifting);
            bool hasReport = !parsed.GetValue(shared.NoReport);
            using OutputFolder folder = OutputFolder.Open(
                shared.Folder(parsed, Path.GetFileNameWithoutExtension(files[0]) + "-learned"),
                hasReport ? [.. LearnFiles.Names, ReportFile.Name] : LearnFiles.Names);

            var logs = new LogSet(files, request, terminal.Stop);
            lifts.RequireFinite(logs);
            OfflineResult result = Learn(logs, options);
            var verdict = new LearnVerdict(result, logs, own.Lifts(parsed));
            LearnFiles.Write(folder, result, logs, lifts, verdict);
            bool hasScenario = File.Exists(folder.Staged(RunFiles.ScenarioName));
            if (hasReport)
            {
                WriteReport(folder, result, logs, verdict);
            }

            terminal.Stop.ThrowIfCancellationRequested();
            folder.Commit();
            LearnSummary.Print(result, logs, verdict, folder.Path, hasScenario, terminal.Out);
            return ExitCode.Finished;
        });
        return command;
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
