using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>The state x₀ to hold, the input u₀ that holds it best on the model, and the model's linearisation there.</summary>
internal sealed class OperatingPoint
{
    public const string Key = "operating_point";

    /// <exception cref="SettingException">A feature has no finite value or slope at the point.</exception>
    public OperatingPoint(double[] state, ValidatedFit fit, Lifting lifting, Recording recording)
    {
        State = state;
        Features = lifting.At(state);
        double[] range = [.. state.Select((_, j) => recording.High[j] - recording.Low[j])];
        Extent = [.. state.Select((x, j) => Math.Max(recording.High[j] - x, x - recording.Low[j]))];
        Slopes = lifting.Slopes(state, [.. state.Select((x, j) => Math.Max(1e-6 * range[j], 1e-9 * Math.Abs(x)))]);
        SettingException.Require(
            Dense.IsFinite(Features) && Dense.IsFinite(Slopes), Key, "is a point at which a lift has no finite value or slope");
        Jacobian = fit.Model.Jacobian(Slopes);
        Outside = [.. Enumerable.Range(0, state.Length).Where(j => Extent[j] > 1.1 * range[j])];

        HoldingInput = new double[recording.Inputs];
        Drift = new double[state.Length];
        fit.Model.Rate(Features, HoldingInput, Drift);
        Hold(fit);
        fit.Model.Rate(Features, HoldingInput, Drift);
        Drifting = [.. Enumerable.Range(0, state.Length).Where(j => Math.Abs(Drift[j]) > 0.1 * fit.RateSpread[j])];
    }

    public double[] State { get; }

    /// <summary>η(x₀).</summary>
    public double[] Features { get; }

    /// <summary>∂η/∂x at x₀.</summary>
    public double[] Slopes { get; }

    /// <summary>∂ẋ/∂x at x₀.</summary>
    public double[] Jacobian { get; }

    public double[] HoldingInput { get; }

    /// <summary>The model's ẋ at (x₀, u₀): zero at an equilibrium.</summary>
    public double[] Drift { get; }

    /// <summary>How far each state got from x₀ in the log.</summary>
    public double[] Extent { get; }

    /// <summary>The states in which x₀ lies clearly outside the log.</summary>
    public int[] Outside { get; }

    /// <summary>The states that no input keeps still at x₀.</summary>
    public int[] Drifting { get; }

    /// <summary>Minimises ‖f(x₀) + Bu‖, with each row measured against its usual rate.</summary>
    private void Hold(ValidatedFit fit)
    {
        InputProjection projection = new(State.Length, HoldingInput.Length);
        projection.Update(fit.Model.B, fit.RateSpread);
        projection.Apply(Drift, HoldingInput);
        Dense.SetScaled(HoldingInput, -1, HoldingInput);
    }
}
