using Phalanx.Analysis;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>The state x₀ to hold, the input u₀ that holds it best on the model, and the model's linearisation there.</summary>
internal sealed class OperatingPoint
{
    public const string Key = "operating_point";

    /// <summary>The share of a range's half-width that holding the point may take; feedback needs the rest.</summary>
    private const double MostHolding = 0.95;

    /// <summary>A move of one spread that changes the rates by less than this share of theirs is hardly made.</summary>
    private const double LeastEffect = 0.02;
    private const int NewtonSteps = 8;

    /// <exception cref="SettingException">A feature has no finite value or slope at the point.</exception>
    private OperatingPoint(double[] state, ValidatedFit fit, Recording recording, OfflineOptions options)
    {
        int n = state.Length;
        State = state;
        Features = options.Lifting.At(state);
        double[] range = [.. state.Select((_, j) => recording.High[j] - recording.Low[j])];
        Extent = [.. state.Select((x, j) => Math.Max(recording.High[j] - x, x - recording.Low[j]))];
        Slopes = SlopesAt(state, options.Lifting, recording);
        SettingException.Require(
            Dense.IsFinite(Features) && Dense.IsFinite(Slopes), Key, "is a point at which a lift has no finite value or slope");
        Jacobian = fit.Model.Jacobian(Slopes);
        Outside = [.. Enumerable.Range(0, n).Where(j => Extent[j] > 1.1 * range[j])];

        HoldingInput = Balanced(state, movesState: false, fit, options.Lifting, recording)[n..];
        Drift = new double[n];
        fit.Model.Rate(Features, HoldingInput, Drift);
        Drifting = [.. Enumerable.Range(0, n).Where(j => Math.Abs(Drift[j]) > 0.1 * fit.RateSpread[j])];
        Moving = [.. Drifting.Where(j =>
            Enumerable.Range(0, n).All(i => Math.Abs(Jacobian[(i * n) + j]) * recording.Spread[j] < LeastEffect * fit.RateSpread[i]))];
        IEnumerable<int> inputs = Enumerable.Range(0, recording.Inputs);
        UnloggedInputs = [.. inputs.Where(l => Math.Max(recording.Low[n + l] - HoldingInput[l], HoldingInput[l] - recording.High[n + l])
            > 1e-3 * recording.Spread[n + l])];
        OverdrawnInputs = [.. inputs.Where(l => !(options.InputRange[l].Use(HoldingInput[l]) < MostHolding))];
    }

    public double[] State { get; }

    /// <summary>Whether it was taken from the log, because no point was given and the origin does not suit.</summary>
    public bool IsFromLog { get; private init; }

    /// <summary>η(x₀).</summary>
    public double[] Features { get; }

    /// <summary>∂η/∂x at x₀.</summary>
    public double[] Slopes { get; }

    /// <summary>∂ẋ/∂x at x₀.</summary>
    public double[] Jacobian { get; }

    /// <summary>The rate of the model's fastest mode there.</summary>
    public double FastestRate => Spectra.Of(Jacobian, State.Length).Max(mode => mode.Magnitude);

    public double[] HoldingInput { get; }

    /// <summary>The model's ẋ at (x₀, u₀): zero at an equilibrium.</summary>
    public double[] Drift { get; }

    /// <summary>How far each state got from x₀ in the log.</summary>
    public double[] Extent { get; }

    /// <summary>The states in which x₀ lies clearly outside the log.</summary>
    public int[] Outside { get; }

    /// <summary>The states that no input keeps still at x₀.</summary>
    public int[] Drifting { get; }

    /// <summary>Those of them on which no rate depends, such as a vehicle's place, so that the point can move along them.</summary>
    public int[] Moving { get; }

    /// <summary>The inputs in which u₀ lies outside the log.</summary>
    public int[] UnloggedInputs { get; }

    /// <summary>The inputs in which u₀ leaves feedback no room.</summary>
    public int[] OverdrawnInputs { get; }

    /// <summary>
    /// The given point, or else the origin. If that lies outside the log and takes an input that is outside it too, or out of range,
    /// as 0 °C does of a heater, it is the equilibrium nearest the log's mean.
    /// </summary>
    /// <exception cref="SettingException">A feature has no finite value or slope at the point.</exception>
    public static OperatingPoint Choose(ValidatedFit fit, Recording recording, OfflineOptions options)
    {
        OperatingPoint point = new(options.OperatingPoint ?? new double[recording.States], fit, recording, options);
        bool isFar = point.Outside.Length > 0 && point.UnloggedInputs.Length > 0;
        if (options.OperatingPoint is not null || !(isFar || point.OverdrawnInputs.Length > 0))
        {
            return point;
        }

        double[] balanced = Balanced(recording.Mean[..recording.States], movesState: true, fit, options.Lifting, recording);
        return Dense.IsFinite(balanced) ? new(balanced[..recording.States], fit, recording, options) { IsFromLog = true } : point;
    }

    private static double[] SlopesAt(double[] state, Lifting lifting, Recording recording) =>
        lifting.Slopes(state, [.. state.Select((x, j) => Math.Max(1e-6 * (recording.High[j] - recording.Low[j]), 1e-9 * Math.Abs(x)))]);

    /// <summary>
    /// The state and the input with the least ‖ẋ‖, by damped Newton steps from the log's mean input, in units of each column's spread.
    /// Where several inputs would do, it is thus the one most like those logged.
    /// </summary>
    private static double[] Balanced(double[] state, bool movesState, ValidatedFit fit, Lifting lifting, Recording recording)
    {
        int n = state.Length, m = recording.Inputs, size = n + m;
        double[] point = [.. state, .. recording.Mean[n..]], rate = new double[n];
        double[] scale = [.. recording.Spread.Select((spread, k) => movesState || k >= n ? spread : 0)];
        Cholesky cholesky = new(size);
        for (int steps = 0; steps < NewtonSteps; steps++)
        {
            double[] jacobian = fit.Model.Jacobian(SlopesAt(point[..n], lifting, recording));
            double[] normal = new double[size * size], move = new double[size];
            fit.Model.Rate(lifting.At(point.AsSpan(0, n)), point.AsSpan(n), rate);
            for (int i = 0; i < n; i++)
            {
                double[] row =
                    [.. scale.Select((by, k) => by * (k < n ? jacobian[(i * n) + k] : fit.Model.B[(i * m) + k - n]) / fit.RateSpread[i])];
                Dense.AddScaled(move, -rate[i] / fit.RateSpread[i], row);
                Dense.AddCongruence(normal, 1, row, [1], size);
            }

            Dense.AddToDiagonal(normal, size, LeastEffect * LeastEffect);
            if (!cholesky.Factor(normal, size))
            {
                break;
            }

            cholesky.Solve(move);
            point = [.. point.Select((value, k) => value + (scale[k] * move[k]))];
        }

        return point;
    }
}
