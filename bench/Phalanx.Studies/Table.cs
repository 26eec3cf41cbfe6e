using Phalanx.Simulation;

namespace Phalanx.Studies;

/// <summary>Markdown tables on standard output.</summary>
internal static class Table
{
    public static void Head(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Console.WriteLine($"|{string.Concat(columns.Select(_ => "---|"))}");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Settling(RunResult result) => result.SettlingTime is { } time ? $"{time:F2} s" : "never";

    public static string Steady(RunResult result) => result.SteadyError is { } error ? Short(error) : "diverged";

    /// <summary>Two significant digits, or all the whole ones.</summary>
    public static string Short(double value) => value >= 10 ? $"{value:N0}" : $"{value:G2}";

    /// <summary>The median, and in brackets the worst. A missing value counts as never.</summary>
    public static string Spread(IEnumerable<double?> values, Func<double, string> format)
    {
        string At(double share) =>
            Quantile(values.Select(value => value ?? double.PositiveInfinity), share) is var value && double.IsFinite(value)
                ? format(value)
                : "never";
        return $"{At(0.5)} ({At(1)})";
    }

    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        return sorted.Length == 0 ? double.NaN : sorted[(int)(share * (sorted.Length - 1))];
    }
}
