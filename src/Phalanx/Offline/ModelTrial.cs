using Phalanx.Analysis;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Tries a gain on the lifted model itself, lifts and saturation included, as a controller plays it about the holding input.
/// The delay is taken as its first Padé approximant.
/// What the holding input leaves of the drift at x₀ is taken out, so that x₀ is an equilibrium.
/// </summary>
internal sealed class ModelTrial(LiftedModel model, Lifting lifting, OperatingPoint point, LocalGame game) : IVectorField
{
    public const int Starts = 48;
    private const int StepsPerCheck = 200;
    private const int MostSteps = 20_000;
    private const double Tolerance = 1e-4;
    private const double Arrived = 0.01;
    private const double Lost = 100;

    /// <summary>
    /// A delay or a lag below this share of the loop's shortest time constant changes little but the cost of integrating.
    /// </summary>
    private const double Brief = 0.05;
    private readonly double[] _state = new double[model.States];
    private readonly double[] _features = new double[model.Features];
    private readonly double[] _input = new double[model.Inputs];
    private Latency _latency;
    private double[] _gain = [];

    /// <summary>
    /// The mean of ∫(Q + 𝒰) dt from starts spread through the ellipsoid with these half-axes;
    /// infinite if one of them does not converge.
    /// </summary>
    public double Cost(double[] gain, double[] extent)
    {
        _gain = gain;
        double brief = Brief / Spectra.Of(model.ClosedLoop(point.Jacobian, gain), model.States).Max(mode => mode.Magnitude);
        _latency = new(model.Latency.Delay > brief ? model.Latency.Delay : 0, model.Latency.Lag > brief ? model.Latency.Lag : 0);
        double[] resting = new double[(2 * model.Inputs) + 1];
        SeededRandom random = new(0, "starts");
        double[] direction = new double[model.States];
        double sum = 0;
        for (int k = 0; k < Starts && double.IsFinite(sum); k += 2)
        {
            random.Direction(direction);
            Dense.SetScaled(direction, Math.Sqrt(1 - ((double)k / Starts)), direction);
            sum += CostFrom([.. direction.Zip(extent, (d, e) => d * e), .. resting], extent);
            sum += CostFrom([.. direction.Zip(extent, (d, e) => -d * e), .. resting], extent);
        }

        return sum / Starts;
    }

    /// <summary>The state is x - x₀, then two numbers for the latency of each input, then the cost so far.</summary>
    public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        ReadOnlySpan<double> error = state[..model.States];
        double cost = game.StateCost.At(error);
        for (int l = 0; l < _input.Length; l++)
        {
            double feedback = Dense.Dot(error, _gain.AsSpan(l * error.Length)), room = game.Ranges[l].Room(game.Center[l], feedback);
            double move = Saturation.Command(feedback / room, room);
            cost += game.R[l] * Saturation.Effort(feedback / room, move, room);

            int at = error.Length + (2 * l);
            double delayed = _latency.Delay > 0 ? (2 * state[at]) - move : move;
            rate[at] = _latency.Delay > 0 ? 2 * (move - state[at]) / _latency.Delay : 0;
            rate[at + 1] = _latency.Lag > 0 ? (delayed - state[at + 1]) / _latency.Lag : 0;
            _input[l] = point.HoldingInput[l] + (_latency.Lag > 0 ? state[at + 1] : delayed);
        }

        point.State.CopyTo(_state, 0);
        Dense.AddScaled(_state, 1, error);
        lifting.Evaluate(_state, _features);
        model.Rate(_features, _input, rate[..error.Length]);
        Dense.AddScaled(rate[..error.Length], -1, point.Drift);
        rate[^1] = cost;
    }

    /// <summary>RK4, with the step set by comparing one step with two half steps.</summary>
    private double CostFrom(double[] state, double[] extent)
    {
        RungeKutta4 integrator = new(state.Length);
        double[] coarse = new double[state.Length], fine = new double[state.Length], earlier = [.. state];
        double Radius(double[] of) => Dense.ScaledNorm(of.AsSpan(0, extent.Length), extent);
        Evaluate(0, state, coarse);
        double step = 0.01 / Math.Max(Radius(coarse), _latency.Total > 0 ? 1 / _latency.Total : 1e-12), radius = Radius(state);
        for (int steps = 1; steps <= MostSteps && radius is > Arrived and < Lost && double.IsFinite(step); steps++)
        {
            state.CopyTo(coarse, 0);
            state.CopyTo(fine, 0);
            integrator.Advance(this, 0, step, 1, coarse);
            integrator.Advance(this, 0, step, 2, fine);
            Dense.AddScaled(coarse, -1, fine);
            double error = Radius(coarse) / (Tolerance * radius);
            if (error < 1)
            {
                fine.CopyTo(state, 0);
                radius = Radius(state);
            }

            step *= double.IsNaN(error) ? 0.2 : Math.Clamp(0.8 * Math.Pow(error, -0.2), 0.2, 2);
            if (steps % StepsPerCheck == 0)
            {
                // A trial that has come to rest elsewhere need not be followed further.
                Dense.AddScaled(earlier, -1, state);
                if (Radius(earlier) < 10 * Tolerance * radius)
                {
                    break;
                }

                state.CopyTo(earlier, 0);
            }
        }

        return radius <= Arrived ? state[^1] : double.PositiveInfinity;
    }
}
