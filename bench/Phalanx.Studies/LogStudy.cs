using Phalanx.Cli.Tests;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>The tables of docs/logs.md: controllers learned from the logs of random plants, and tried on those plants.</summary>
internal static class LogStudy
{
    /// <summary>The method was developed on seeds below 1,000, so the plants from here on are unseen.</summary>
    private const int FirstSeed = 10_000;
    private const int Plants = 300;

    public static void Print()
    {
        Outcome[] all = [.. Enumerable.Range(FirstSeed, 2 * Plants).AsParallel().AsOrdered().Select(Try).OfType<Outcome>().Take(Plants)];
        Outcome[] excited = [.. all.Where(outcome => outcome.Plant.Probe == 1)];
        Table.Head("Logs", "Count", "Learned", "Of those, stabilise the plant");
        Row("All", all);
        Row("With enough excitation", excited);
        Row("Of those: unstable plants", [.. excited.Where(outcome => outcome.Plant.IsUnstable)]);
        Row("with a delay or a lag", [.. excited.Where(outcome => outcome.Plant.Latency.Total > 0)]);
        Row("with held samples", [.. excited.Where(outcome => outcome.Plant.HeldRows > 1)]);
        Row("with noise above 3%", [.. excited.Where(outcome => outcome.Plant.Noise > 0.03)]);
        Row("With a weak probe, under feedback", [.. all.Except(excited)]);
    }

    public static void PrintLoops()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("phalanx-loops");
        RegulatedLog[] all = [.. Enumerable.Range(FirstSeed, Plants).AsParallel().AsOrdered()
            .Select(seed => RegulatedLog.Learn(seed, folder.CreateSubdirectory($"{seed}").FullName))];
        folder.Delete(recursive: true);
        Table.Head("Reference", "Logs", "Learned", "Of those, within 15%");
        static void Count(string name, RegulatedLog[] logs) => Table.Row(
            name,
            $"{logs.Length}",
            $"{logs.Count(log => log.IsLearned)}",
            $"{logs.Count(log => log is { IsLearned: true, Error: <= 0.15 })}");
        Count("Exciting", [.. all.Where(log => log.IsExciting)]);
        Count("with a load of up to 20%", [.. all.Where(log => log is { IsExciting: true, LoadSize: <= 0.2 })]);
        Count("with a stronger one", [.. all.Where(log => log is { IsExciting: true, LoadSize: > 0.2 })]);
        Count("Weak", [.. all.Where(log => !log.IsExciting)]);
    }

    private static Outcome? Try(int seed)
    {
        LoggedPlant plant = new(seed);
        return plant.Learn() is { } result
            ? new(plant, result.Design is not null, result.Design is not null && plant.IsStabilisedBy(result))
            : null;
    }

    private static void Row(string name, Outcome[] outcomes)
    {
        int learned = outcomes.Count(outcome => outcome.IsLearned), stable = outcomes.Count(outcome => outcome.IsStabilised);
        Table.Row(name, $"{outcomes.Length}", $"{learned} ({100.0 * learned / outcomes.Length:F1}%)", $"{stable}");
    }

    private sealed record Outcome(LoggedPlant Plant, bool IsLearned, bool IsStabilised);
}
