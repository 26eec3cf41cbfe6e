using System.Globalization;
using static System.Math;

namespace Phalanx.PaperSearch;

/// <summary>
/// One choice of everything that the paper leaves out. What it states comes from paper-literal.toml and never varies.
/// </summary>
/// <param name="Centers">Six centres, in the paper's scaled coordinates.</param>
/// <param name="Widths">Their widths.</param>
internal sealed record Settings(double[][] Centers, double[] Widths)
{
    /// <summary>The coordinates of <see cref="WithLearningMoved"/>.</summary>
    public const int LearningSize = 12;

    /// <summary>The coordinates of <see cref="WithTrianglesMoved"/>.</summary>
    public const int TrianglesSize = 7;

    /// <summary>The coordinates of <see cref="WithEachGaussianMoved"/>.</summary>
    public const int GaussiansSize = 30;

    private static readonly string[] Retentions = ["informative", "first", "latest"];

    public double Gain { get; init; } = 2e-5;

    public double Leakage { get; init; } = 1e-3;

    public double PositionQ { get; init; } = 10;

    public double VelocityQ { get; init; } = 1;

    public double Kappa1 { get; init; } = 1;

    public double Kappa2 { get; init; } = 0.1;

    public double Gamma { get; init; } = 10;

    /// <summary>T of the attack channels. That of the disturbances stays 1, since only γ²T matters.</summary>
    public double AttackT { get; init; } = 1;

    public double NeighborR { get; init; } = 0.08;

    public double ReplayK1 { get; init; } = 1.2;

    public double ReplayK2 { get; init; } = 0.18;

    /// <summary>Rounded to an index of the retention rules.</summary>
    public double Retention { get; init; } = 1;

    /// <summary>
    /// Six centres (a·e, b·e) for unit vectors e 60° apart. Even and odd ones each form a triangle with its own a, b and width.
    /// </summary>
    public static Settings Triangles((double A, double B, double Width) even, (double A, double B, double Width) odd)
    {
        (double A, double B, double Width)[] all = [even, odd, even, odd, even, odd];
        return new(
            [.. all.Select((each, k) => Turned([each.A, 0, each.B, 0], k * PI / 3))],
            [.. all.Select(each => each.Width)]);
    }

    /// <summary>A unit step multiplies each setting by about 3.</summary>
    public Settings WithLearningMoved(double[] step)
    {
        double Moved(double value, int at) => Clamp(value * Pow(10, step[at] / 2), 1e-12, 1e9);
        return this with
        {
            Gain = Moved(Gain, 0),
            Leakage = Moved(Leakage, 1),
            PositionQ = Moved(PositionQ, 2),
            VelocityQ = Moved(VelocityQ, 3),
            Kappa1 = Moved(Kappa1, 4),
            Kappa2 = Moved(Kappa2, 5),
            Gamma = Moved(Gamma, 6),
            AttackT = Moved(AttackT, 7),
            NeighborR = Moved(NeighborR, 8),
            ReplayK1 = Moved(ReplayK1, 9),
            ReplayK2 = Moved(ReplayK2, 10),
            Retention = Clamp(Retention + (step[11] / 2), -0.4, 2.4),
        };
    }

    /// <summary>
    /// Stretches and widens each triangle, and turns both. They stay balanced, so ∇V(0) = 0 while the weights are equal.
    /// </summary>
    public Settings WithTrianglesMoved(double[] step)
    {
        double Size(int k) => Exp(0.2 * step[3 * (k % 2)]);
        double Reach(int k, int j) => Exp(j < 2 ? 0.25 * step[(3 * (k % 2)) + 1] : 0.1 * step[(3 * (k % 2)) + 2]);
        return this with
        {
            Centers =
                [.. Centers.Select((center, k) => Turned([.. center.Select((c, j) => c * Size(k) * Reach(k, j))], 0.3 * step[6]))],
            Widths = [.. Widths.Select((width, k) => width * Size(k))],
        };
    }

    /// <summary>A unit step moves a centre, or changes a width, by 0.2% of that width.</summary>
    public Settings WithEachGaussianMoved(double[] step) => this with
    {
        Centers = [.. Centers.Select((center, k) => center.Select((c, j) => c + (0.002 * Widths[k] * step[(5 * k) + j])).ToArray())],
        Widths = [.. Widths.Select((width, k) => width * Exp(0.002 * step[(5 * k) + 4]))],
    };

    /// <summary>The settings as <see cref="ToToml"/> spells them.</summary>
    public Settings Rounded()
    {
        static double Short(double value) => double.Parse(Number(value), CultureInfo.InvariantCulture);
        return new([.. Centers.Select(center => Array.ConvertAll(center, Short))], Array.ConvertAll(Widths, Short))
        {
            Gain = Short(Gain),
            Leakage = Short(Leakage),
            PositionQ = Short(PositionQ),
            VelocityQ = Short(VelocityQ),
            Kappa1 = Short(Kappa1),
            Kappa2 = Short(Kappa2),
            Gamma = Short(Gamma),
            AttackT = Short(AttackT),
            NeighborR = Short(NeighborR),
            ReplayK1 = Short(ReplayK1),
            ReplayK2 = Short(ReplayK2),
            Retention = Round(Retention),
        };
    }

    /// <summary>The scenario. The search scores this very text, so rounding cannot change the result.</summary>
    public string ToToml() => $"""
        # The printed law with the best settings found for what the paper leaves out.
        # Written by bench/Phalanx.PaperSearch; docs/reproduction.md says how far they get.
        format = 1
        extends = "paper-literal.toml"
        name = "The printed law, best settings found"

        [cost]
        Q = {List(PositionQ, PositionQ, VelocityQ, VelocityQ)}
        kappa1 = {Number(Kappa1)}
        kappa2 = {Number(Kappa2)}
        neighbor_R = {Number(NeighborR)}
        gamma = {Number(Gamma)}
        T = {List(1, 1, AttackT, AttackT)}

        [critic]
        centers = [
        {string.Join('\n', Centers.Select(center => $"  {List(center)},"))}
        ]
        widths = {List(Widths)}

        [learning]
        retention = "{Retentions[(int)Round(Retention)]}"
        replay_k1 = {Number(ReplayK1)}
        replay_k2 = {Number(ReplayK2)}
        gain = {Number(Gain)}
        leakage = {Number(Leakage)}

        """;

    private static double[] Turned(double[] c, double angle)
    {
        (double sin, double cos) = SinCos(angle);
        return [(cos * c[0]) - (sin * c[1]), (sin * c[0]) + (cos * c[1]), (cos * c[2]) - (sin * c[3]), (sin * c[2]) + (cos * c[3])];
    }

    private static string Number(double value) => value.ToString("g4", CultureInfo.InvariantCulture);

    private static string List(params double[] values) => $"[{string.Join(", ", values.Select(Number))}]";
}
