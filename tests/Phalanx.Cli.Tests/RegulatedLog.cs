using System.Globalization;
using System.Text.Json.Nodes;
using Phalanx.App;
using Phalanx.App.Jobs;
using Phalanx.Numerics;

#nullable enable

namespace Phalanx.Cli.Tests;

/// <summary>
/// What <c>learn</c> makes of a <see cref="RegulatedPlant"/>, logged in one to three runs, files for each topic, and any unit.
/// </summary>
/// <param name="IsExciting">Whether its reference was.</param>
/// <param name="LoadSize">Its <see cref="RegulatedPlant.LoadSize"/>.</param>
/// <param name="Status">The verdict.</param>
/// <param name="Error">The model's error, as <see cref="RegulatedPlant.ErrorOf"/> gives it.</param>
internal sealed record RegulatedLog(bool IsExciting, double LoadSize, string Status, double Error)
{
    private const int Rows = 4000;

    public bool IsLearned => Status == "learned";

    /// <summary>The folder must be empty.</summary>
    public static RegulatedLog Learn(int seed, string folder)
    {
        RegulatedPlant plant = new(seed);
        SeededRandom random = new(seed, "files");
        int n = plant.States, count = 1 + (int)(3 * random.Uniform());
        (string time, double unit) = random.Uniform() switch
        {
            < 0.5 => ("time_s", 1.0),
            < 0.8 => ("time_ms", 1e-3),
            _ => ("TimeUS", 1e-6),
        };
        string[] names = [.. Enumerable.Range(1, n).Select(j => $"x{j}"), "u"];
        Range[] topics = random.Uniform() < 0.5 ? [Range.All] : [Range.EndAt(n), Range.StartAt(n)];
        double[][][] runs = [.. Enumerable.Range(0, count).Select(_ => plant.Run(Rows / count))];
        List<string> files = [];
        for (int run = 0; run < count; run++)
        {
            foreach ((int topic, Range columns) in topics.Index())
            {
                files.Add(Path.Join(folder, $"run{run}-topic{topic}.csv"));
                File.WriteAllLines(files[^1], runs[run]
                    .Select((row, k) => string.Join(',', row[columns].Prepend(k * plant.Period / unit).Select(Text)))
                    .Prepend(string.Join(',', names[columns].Prepend(time))));
            }
        }

        double[][] rows = [.. runs.SelectMany(run => run)];
        Dictionary<string, string> flags = new()
        {
            ["--states"] = string.Join(',', names[..n]),
            ["--inputs"] = "u",
            ["--input-limit"] = Text(1.5 * rows.Max(row => Math.Abs(row[n]))),
        };
        new LearnJob(files, new(flags.GetValueOrDefault), []).Do(new(Path.Join(folder, "out"), HasReport: false), new Nobody());
        JsonNode summary = JsonNode.Parse(File.ReadAllText(Path.Join(folder, "out", "summary.json")))!;
        double[] Matrix(string key) => [.. summary["model"]![key]!.AsArray().SelectMany(row => row!.AsArray().GetValues<double>())];
        double[] spread = [.. Enumerable.Range(0, n).Select(j => Math.Sqrt(rows.Average(row => row[j] * row[j])))];
        return new(plant.IsExciting, plant.LoadSize, (string)summary["status"]!, plant.ErrorOf(Matrix("A"), Matrix("B"), spread));
    }

    private static string Text(double value) => value.ToString("G9", CultureInfo.InvariantCulture);

    private sealed class Nobody : IAudience
    {
        public bool IsInteractive => false;

        public CancellationToken Stop => default;

        public void Log(string line)
        {
        }

        public T WithProgress<T>(string title, Func<Action<double>, T> work) => work(_ => { });
    }
}
