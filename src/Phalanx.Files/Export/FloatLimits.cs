using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Numerics;

namespace Phalanx.Files.Export;

/// <summary>
/// Whether a float can hold a scenario's coordinates. It has 24 bits, so its steps grow with the distance from the origin.
/// </summary>
internal sealed class FloatLimits
{
    /// <summary>
    /// The most that a step may be of the error that counts as settled, and that its command may be of half an input's range.
    /// </summary>
    private const double MostShare = 0.1;

    /// <summary>
    /// What the check allows for the arithmetic in float and in double, and how many steps of rounding may add up in a command.
    /// </summary>
    private const double Arithmetic = 1e-3, DoubleArithmetic = 1e-9, Steps = 4;

    /// <summary>A double has so many bits more. The C# filter does not count from its readings, so more of its steps add up.</summary>
    private const int ExtraBits = 29, DoubleSteps = 100;

    public FloatLimits(Rehearsal rehearsal, AgentController controller, IReadOnlyList<string> states)
    {
        int n = states.Count;
        KalmanGains gains = rehearsal.GainsOf(controller.Setup.Id);
        double[] filter = new JointGains(gains, n).Filter;
        double[] step = [.. rehearsal.Reach.Select(size => Math.Min(MathF.BitIncrement((float)size) - (float)size, size))];
        double[][] gain = controller.Report().Gain;

        // A reading's step moves the estimate, and so the command; a neighbour's moves the command directly.
        double Stirred(int input, int state) => controller.Setup.Coupling * Math.Abs(gain[input][state])
            + gains.Measured.Index().Where(sensor => sensor.Item == state).Sum(sensor => Math.Abs(
                filter[((n + input) * gains.Measured.Length) + sensor.Index]
                + (controller.Setup.Coupling * Enumerable.Range(0, n)
                    .Sum(j => gain[input][j] * filter[(j * gains.Measured.Length) + sensor.Index]))));
        double[] jitter =
            [.. step.Select((size, j) => size * controller.Setup.Ranges.Select((range, l) => Stirred(l, j) / range.HalfWidth).Max())];
        double Share(int j) => Math.Max(jitter[j], step[j] / (rehearsal.Formation.Tolerance?[j] ?? rehearsal.Formation.SettlingRadius));
        int worst = Enumerable.Range(0, n).MaxBy(Share);
        Obstacle = Share(worst) <= MostShare ? null
            : $"float cannot serve: {states[worst]} reaches {Wording.Number(rehearsal.Reach[worst], 3)}, where a float moves in steps of "
                + $"{Wording.Number(step[worst], 2)}. Use double, or measure it from a nearer origin.";
        Tolerance = Arithmetic + (Obstacle is null ? Steps * jitter.Sum() : 0);
        DoubleTolerance = DoubleArithmetic + (DoubleSteps * Math.ScaleB(jitter.Sum(), -ExtraBits));
    }

    /// <summary>Why float will not do; null if it will.</summary>
    public string? Obstacle { get; }

    /// <summary>How far a command in float may be from that in double, as a share of half its range.</summary>
    public double Tolerance { get; }

    /// <summary>The same between C in double and C#.</summary>
    public double DoubleTolerance { get; }
}
