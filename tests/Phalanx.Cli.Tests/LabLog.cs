using System.Globalization;
using Phalanx.Numerics;

namespace Phalanx.Cli.Tests;

/// <summary>Rows of known plants, each from its closed form, for the tests to write out as one tool or another would.</summary>
internal static class LabLog
{
    /// <summary>ẋ = v, v̇ = -4x - 0.5v + 2u, with a new random input every so many rows.</summary>
    public static IEnumerable<(int K, double T, double X, double V, double U)> Spring(double step = 0.01, int rows = 600, int hold = 20)
    {
        SeededRandom random = new(1, "spring");
        double x = 0, v = 0, u = 0, frequency = Math.Sqrt(4 - 0.0625);
        double cos = Math.Exp(-0.25 * step) * Math.Cos(frequency * step);
        double sin = Math.Exp(-0.25 * step) * Math.Sin(frequency * step) / frequency;
        for (int k = 0; k < rows; k++)
        {
            u = k % hold == 0 ? random.Uniform(-1, 1) : u;
            yield return (k, Math.Round(k * step, 9), x, v, u);
            double stretch = x - (u / 2);
            x = (u / 2) + (stretch * cos) + ((v + (0.25 * stretch)) * sin);
            v = (v * cos) - (((4 * stretch) + (0.25 * v)) * sin);
        }
    }

    /// <summary>ẏ = (rest - y)/timeConstant + strength·w, where w is the input so many rows ago, through a lag. With noise on y.</summary>
    public static string FirstOrder(
        double step, int rows, double rest, double timeConstant, double strength, Func<int, double> input, double noise,
        int late = 0, double lag = 0)
    {
        SeededRandom random = new(2, "first order");
        List<string> lines = ["time,y,u"];
        double y = 0, w = 0, decay = Math.Exp(-step / timeConstant), fade = Math.Exp(-step / lag);
        for (int k = 0; k < rows; k++)
        {
            lines.Add(Row(Math.Round(k * step, 9), rest + y + (noise * random.Normal()), input(k)));
            double u = k < late ? 0 : input(k - late);
            y = (y * decay) + (strength * timeConstant * ((u * (1 - decay)) + ((w - u) * lag / (timeConstant - lag) * (decay - fade))));
            w = u + ((w - u) * fade);
        }

        return string.Join('\n', lines);
    }

    public static Func<int, double> Steps(int rows, double low, double high) => k => new SeededRandom(k / rows, "steps").Uniform(low, high);

    public static string Row(params object[] cells) =>
        string.Join(',', cells.Select(cell => Convert.ToString(cell, CultureInfo.InvariantCulture)));

    public static string Text(string header, IEnumerable<string> rows) => string.Join('\n', rows.Prepend(header)).TrimStart('\n');
}
