using Phalanx.Analysis;
using Phalanx.Files;
using Phalanx.Files.Export;
using Phalanx.Files.Fits;
using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Results;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Offline;

namespace Phalanx.App.Logs;

/// <summary>The few lines that tell a person what was learned from a log.</summary>
internal static class LearnSummary
{
    private const int MostTerms = 10;

    public static IEnumerable<string> Lines(OfflineResult result, LogSet logs, LearnVerdict verdict)
    {
        yield return verdict.Headline + ".";
        yield return "";
        IEnumerable<(string Label, string Text)> lines =
        [
            .. verdict.Reasons.Select(reason => ("Why", reason)),
            .. Fit(result, logs, verdict),
            .. result.Design is { } design ? Controller(design, result.Certificate, logs.Request) : [],
            .. verdict.Cautions.Concat(logs.Notes).Select(note => ("Note", note)),
        ];
        string above = "";
        foreach ((string label, string text) in lines)
        {
            yield return $"  {(label == above ? "" : label),-17}{text}";
            above = label;
        }
    }

    /// <summary>Where the files are, and what to do with them.</summary>
    public static IEnumerable<string> Whereabouts(OfflineResult result, LogSet logs, OutputFolder folder, bool hasScenario)
    {
        foreach (string line in folder.Whereabouts)
        {
            yield return line;
        }

        string scenario = Path.Join(folder.Path, RunFiles.ScenarioName);
        string[] files = [scenario, "--controller", Path.Join(folder.Path, ControllerFile.Name)];
        if (hasScenario && result.Design is null)
        {
            yield return $"The fitted equations are in {scenario}.";
        }
        else if (hasScenario)
        {
            string name = CText.Word(Path.GetFileNameWithoutExtension(logs.Names[0])) is [_, ..] word ? word : "learned";
            yield return $"Try it on the fitted model: {ShellCommand.Of(["run", .. files])}";
            yield return $"Export it as C: {ShellCommand.Of(["export", .. files, "--name", name])}";
        }
        else if (result.Point is not null)
        {
            yield return $"No scenario was written, because {scenario} is someone else's file.";
        }
    }

    private static IEnumerable<(string, string)> Fit(OfflineResult result, LogSet logs, LearnVerdict verdict)
    {
        (ValidatedFit fit, IReadOnlyList<string> states) = (result.Fit, logs.Request.States);
        string[] agents = [.. logs.Files.SelectMany(file => file.Agents).Distinct()];
        yield return ("Data", Wording.Count(result.Recording.Samples, "row")
            + (agents.Length > 0 ? $" of {Wording.Named("agent", agents, most: 6)}" : "")
            + $", windows of {Number(fit.Windows.Length)} s, inputs {Keyword.Of(fit.Hold)}");
        foreach (TimeUnit unit in logs.Units)
        {
            yield return ("Time", unit.ToString());
        }

        if (result.Fitted.Simulation is { } simulation)
        {
            IEnumerable<string> errors = states.Index().Where(state => !double.IsNaN(simulation.Error[state.Index])).Select(state =>
                $"{state.Item} {Wording.Number(simulation.Error[state.Index], 2)} ({Share(simulation.Explained[state.Index])})");
            yield return ("Simulation",
                $"rms error {string.Join(", ", errors)}, over held-out stretches of {Wording.Number(simulation.Horizon, 3)} s");
        }

        yield return ("Held-out rates", string.Join(", ", states.Zip(fit.Explained, (state, share) => $"{state} {Share(share)}")));
        string[] terms = [.. verdict.Features.Concat(logs.Request.Inputs).Select(name => $" {LiftExpressions.Reference(name)}"), ""];
        for (int i = 0; i < states.Count && terms.Length <= MostTerms && result.Point is not null; i++)
        {
            double[] row =
                [.. Row(fit.Model.A, i, verdict.Features.Count), .. Row(fit.Model.B, i, fit.Model.Inputs), fit.Model.Constant[i]];
            string sum = string.Join(" + ", row.Zip(terms, (value, term) => Number(value) + term));
            yield return ("Model", $"d {LiftExpressions.Reference(states[i])}/dt = {sum.Replace(" + -", " - ")}");
        }

        if (result.Point is not null)
        {
            (double delay, double lag) = fit.Model.Latency;
            yield return ("Delay", delay + lag == 0 ? "none found"
                : $"{Number(delay + lag)} s{(lag > 0 ? $": a dead time of {Number(delay)} s and a lag of {Number(lag)} s" : "")}");
        }
    }

    private static IEnumerable<(string, string)> Controller(ControllerDesign design, Certificate? certificate, LogRequest names)
    {
        yield return ("Operating point",
            $"{Named(names.States, design.Point.State)}; held by {Named(names.Inputs, design.Point.HoldingInput)}");
        foreach ((int l, string input) in names.Inputs.Index())
        {
            yield return ("Gain", $"{input}: [{string.Join(", ", Row(design.Gain, l, names.States.Count).Select(Number))}]");
        }

        yield return ("Gain margin",
            $"{Wording.Number(design.GainMargin.Low, 2)} to {Wording.Number(design.GainMargin.High, 3)} times, "
            + "on the linearised model with its delay");
        yield return ("Riccati start", certificate?.Standing is Standing.Estimated
            ? "admissible, as estimated on held-out data"
            : "not certified (the test is only sufficient)");
    }

    private static string Share(double share) => Number(Math.Floor(1e3 * double.MaxNumber(share, 0)) / 10) + "%";

    private static double[] Row(double[] matrix, int row, int width) => matrix[(row * width)..((row + 1) * width)];

    private static string Named(IEnumerable<string> names, double[] values) =>
        string.Join(", ", names.Zip(values, (name, value) => $"{name} = {Number(value)}"));

    private static string Number(double value) => Wording.Number(value + 0, 4);
}
