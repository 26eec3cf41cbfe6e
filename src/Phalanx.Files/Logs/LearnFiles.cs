using System.Text.Json.Nodes;
using Phalanx.Files.Json;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Numerics;
using Phalanx.Offline;

namespace Phalanx.Files.Logs;

/// <summary>Writes the summary.json of <c>phalanx learn</c> and, if a controller was learned, its controller.json.</summary>
internal static class LearnFiles
{
    public static IReadOnlyList<string> Names { get; } = [Summary.Name, ControllerFile.Name];

    public static void Write(OutputFolder folder, OfflineResult result, LogSet logs, LearnVerdict verdict)
    {
        folder.Write(Summary.Name, new JsonObject
        {
            ["format"] = Summary.Version,
            ["status"] = verdict.Status,
            ["verdict"] = verdict.Headline,
            ["reasons"] = JsonText.Texts(verdict.Reasons),
            ["notes"] = JsonText.Texts(verdict.Cautions.Concat(logs.Notes)),
            ["states"] = JsonText.Texts(logs.Request.States),
            ["inputs"] = JsonText.Texts(logs.Request.Inputs),
            ["data"] = DataOf(result),
            ["model"] = ModelOf(result.Fit, verdict.Features),
            ["validation"] = new JsonObject
            {
                ["explained"] = JsonText.Numbers(result.Fit.Explained),
                ["rms_error"] = JsonText.Numbers(result.Fit.Error),
            },
            ["excitation"] = new JsonObject
            {
                ["level"] = JsonText.Number(result.Excitation.Level),
                ["own_share"] = JsonText.Numbers(result.Excitation.OwnShare),
            },
            ["controller"] = result.Design is null ? null : ControllerOf(result.Design, result.Options),
            ["certificate"] = CertificateJson.Of(result.Certificate is null ? null : [result.Certificate]),
        });
        if (result.Design is { } design)
        {
            // In controller.json, '*' joins the factors of a product.
            var names = new Model([.. logs.Request.States.Select(Plain)], [.. logs.Request.Inputs.Select(Plain)]);
            folder.Write(ControllerFile.Name, new ControllerFile(names, [design.Save()]).ToJson());
        }
    }

    private static string Plain(string name) => name.Replace('*', '·');

    private static JsonObject DataOf(OfflineResult result) => new()
    {
        ["rows"] = result.Recording.Samples,
        ["stretches"] = result.Recording.Stretches.Count,
        ["sample_period"] = JsonText.Number(result.Recording.Period),
        ["window"] = JsonText.Number(result.Fit.Windows.Length),
        ["windows"] = result.Fit.Windows.Count,
        ["windows_set_aside"] = result.SetAside.Length,
        ["input_hold"] = Keyword.Of(result.Fit.Hold),
    };

    private static JsonObject ModelOf(ValidatedFit fit, IReadOnlyList<string> features) => new()
    {
        ["features"] = JsonText.Texts(features),
        ["A"] = Matrix(fit.Model.A, fit.Model.States),
        ["B"] = Matrix(fit.Model.B, fit.Model.States),
        ["constant"] = JsonText.Numbers(fit.Model.Constant),
        ["A_error"] = Matrix(fit.StandardError.A, fit.Model.States),
        ["B_error"] = Matrix(fit.StandardError.B, fit.Model.States),
    };

    private static JsonObject ControllerOf(ControllerDesign design, OfflineOptions options) => new()
    {
        ["operating_point"] = JsonText.Numbers(design.Point.State),
        ["holding_input"] = JsonText.Numbers(design.Point.HoldingInput),
        ["input_limit"] = JsonText.Numbers(options.InputLimit),
        ["control_period"] = JsonText.Number(design.Period),
        ["R"] = JsonText.Numbers(design.R),
        ["gain"] = Matrix(design.Gain, options.InputLimit.Length),
        ["riccati_gain"] = Matrix(design.StartGain, options.InputLimit.Length),
        ["gain_margin"] = JsonText.Numbers([design.GainMargin.Low, design.GainMargin.High]),
        ["region"] = design.Region is null ? null : JsonText.Numbers(design.Region),
        ["cost"] = JsonText.Number(design.Cost),
        ["riccati_cost"] = JsonText.Number(design.StartCost),
    };

    private static JsonArray Matrix(double[] entries, int rows) => JsonText.Rows(Dense.ToRows(entries, rows));
}
