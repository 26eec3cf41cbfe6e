using System.Text.Json.Nodes;
using Phalanx.Files.Json;
using Phalanx.Files.Logs;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Numerics;
using Phalanx.Offline;

namespace Phalanx.Files.Fits;

/// <summary>Writes what <c>phalanx learn</c> found: a summary, the held-out simulation, and any controller with its scenario.</summary>
internal static class LearnFiles
{
    private const string SimulationName = "simulation.csv";

    public static IReadOnlyList<string> Names { get; } = [Summary.Name, ControllerFile.Name, SimulationName];

    public static void Write(OutputFolder folder, OfflineResult result, LogSet logs, LiftExpressions lifts, LearnVerdict verdict)
    {
        HeldOutSimulation? simulation = result.Fitted.Simulation;
        folder.Write(Summary.Name, new JsonObject
        {
            ["format"] = Summary.Version,
            ["status"] = verdict.Status,
            ["verdict"] = verdict.Headline,
            ["reasons"] = JsonText.Texts(verdict.Reasons),
            ["notes"] = JsonText.Texts(verdict.Cautions.Concat(logs.Notes)),
            ["states"] = JsonText.Texts(logs.Request.States),
            ["inputs"] = JsonText.Texts(logs.Request.Inputs),
            ["data"] = DataOf(result, logs),
            ["model"] = ModelOf(result.Fit, verdict.Features),
            ["validation"] = new JsonObject
            {
                ["explained"] = JsonText.Numbers(result.Fit.Explained),
                ["rms_error"] = JsonText.Numbers(result.Fit.Error),
                ["simulation_explained"] = simulation is null ? null : JsonText.Numbers(simulation.Explained),
                ["simulation_error"] = simulation is null ? null : JsonText.Numbers(simulation.Error),
                ["simulation_horizon"] = simulation is null ? null : JsonText.Number(simulation.Horizon),
            },
            ["suggestions"] = new JsonObject
            {
                ["lifts"] = JsonText.Texts(verdict.SuggestedLifts),
                ["states"] = JsonText.Texts(verdict.SuggestedStates),
            },
            ["excitation"] = new JsonObject
            {
                ["level"] = JsonText.Number(result.Fitted.Excitation.Level),
                ["own_share"] = JsonText.Numbers(result.Fitted.Excitation.OwnShare),
            },
            ["controller"] = result.Design is null ? null : ControllerOf(result.Design, result.Options),
            ["certificate"] = CertificateJson.Of(result.Certificate is null ? null : [result.Certificate]),
        });
        Model names = ScenarioNames.For(logs.Request);
        if (simulation is not null)
        {
            WriteSimulation(folder, simulation, names.States);
        }

        if (result.Design is { } design)
        {
            folder.Write(ControllerFile.Name, names.FileOf([design.Save()]).ToJson());
        }

        if (result.Point is not null && folder.IsFree(RunFiles.ScenarioName))
        {
            folder.Write(RunFiles.ScenarioName, new FittedScenario(result, logs, lifts).ToToml());
        }
    }

    private static void WriteSimulation(OutputFolder folder, HeldOutSimulation simulation, IReadOnlyList<string> states)
    {
        using CsvWriter csv = new(
            folder.Create(SimulationName),
            ["t", "restart", .. states.Select(state => $"logged_{state}"), .. states.Select(state => $"simulated_{state}")]);
        foreach ((Track track, int row, double[] simulated, bool isStart) in simulation.FirstPoints)
        {
            double[] cells = [track.Time(row), isStart ? 1 : 0, .. track.State(row), .. simulated];
            cells.CopyTo(csv.NextRow());
        }

        csv.Flush();
    }

    private static JsonObject DataOf(OfflineResult result, LogSet logs) => new()
    {
        ["rows"] = result.Recording.Samples,
        ["stretches"] = result.Recording.Stretches.Count,
        ["time_unit"] = JsonText.Number(logs.Units[0].Seconds),
        ["time_unit_reason"] = logs.Units[0].Reason,
        ["sample_period"] = JsonText.Number(result.Recording.Period),
        ["window"] = JsonText.Number(result.Fit.Windows.Length),
        ["windows"] = result.Fit.Windows.Count,
        ["windows_set_aside"] = result.Fitted.SetAside.Length,
        ["rows_left_out"] = result.Standstills.Sum(standstill => standstill.Rows),
        ["has_load"] = result.Fitted.Noise is { HasLoad: true },
        ["input_hold"] = Keyword.Of(result.Fit.Hold),
    };

    private static JsonObject ModelOf(ValidatedFit fit, IReadOnlyList<string> features) => new()
    {
        ["features"] = JsonText.Texts(features),
        ["A"] = Matrix(fit.Model.A, fit.Model.States),
        ["B"] = Matrix(fit.Model.B, fit.Model.States),
        ["constant"] = JsonText.Numbers(fit.Model.Constant),
        ["delay"] = JsonText.Number(fit.Model.Latency.Total),
        ["dead_time"] = JsonText.Number(fit.Model.Latency.Delay),
        ["lag"] = JsonText.Number(fit.Model.Latency.Lag),
        ["A_error"] = Matrix(fit.StandardError.A, fit.Model.States),
        ["B_error"] = Matrix(fit.StandardError.B, fit.Model.States),
        ["delay_error"] = JsonText.Number(fit.Estimate.ErrorOf(model => model.Latency.Total)),
    };

    private static JsonObject ControllerOf(ControllerDesign design, OfflineOptions options) => new()
    {
        ["operating_point"] = JsonText.Numbers(design.Point.State),
        ["holding_input"] = JsonText.Numbers(design.Point.HoldingInput),
        ["input_limit"] = JsonText.Numbers(options.InputRange.Select(range => range.Limit).ToArray()),
        ["input_range"] = JsonText.Rows([.. options.InputRange.Select(range => new[] { range.Low, range.High })]),
        ["control_period"] = JsonText.Number(design.Period),
        ["Q"] = Matrix(design.Q, design.Point.State.Length),
        ["R"] = JsonText.Numbers(design.R),
        ["gain"] = Matrix(design.Gain, options.InputRange.Length),
        ["riccati_gain"] = Matrix(design.StartGain, options.InputRange.Length),
        ["gain_margin"] = JsonText.Numbers([design.GainMargin.Low, design.GainMargin.High]),
        ["region"] = design.Region is null ? null : JsonText.Numbers(design.Region),
        ["cost"] = JsonText.Number(design.Cost),
        ["riccati_cost"] = JsonText.Number(design.StartCost),
    };

    private static JsonArray Matrix(double[] entries, int rows) => JsonText.Rows(Dense.ToRows(entries, rows));
}
