using Phalanx.Analysis;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// A model's unknowns as one vector: for each state the coefficients of [1, η - η̄, u - ū], then the delay and the lag. Measuring from
/// the middle of the log keeps the constant apart from the other terms.
/// </summary>
internal sealed class Parameters
{
    private readonly double[] _center;

    public Parameters(Recording recording, Lifting lifting)
    {
        Recording = recording;
        Lifting = lifting;
        double[] middle = recording.MiddleState();
        _center = [.. lifting.At(middle), .. recording.Mean[recording.States..]];
        Slopes = [.. lifting.Slopes(middle, [.. recording.Spread.Select(spread => 1e-3 * spread)])
            .Select(slope => double.IsFinite(slope) ? slope : 0)];
    }

    public Recording Recording { get; }

    public Lifting Lifting { get; }

    /// <inheritdoc cref="OfflineOptions.Stop"/>
    public CancellationToken Stop { get; init; }

    /// <summary>∂η/∂x in the middle of the log.</summary>
    public double[] Slopes { get; }

    public int PerState => 1 + _center.Length;

    /// <summary>The place of the delay. That of the lag is the next, and the last.</summary>
    public int Delay => Recording.States * PerState;

    public int Count => Delay + 2;

    /// <summary>The places of what is to be found. A state whose rate is a state has a known row.</summary>
    public int[] Unknown(bool hasDelay, bool hasLag) =>
    [
        .. Enumerable.Range(0, Count).Where(k => k < Delay
            ? Recording.Rates.All(rate => rate.Source != k / PerState)
            : k == Delay ? hasDelay : hasLag),
    ];

    public void Regressors(ReadOnlySpan<double> features, ReadOnlySpan<double> input, Span<double> regressors)
    {
        regressors[0] = 1;
        features.CopyTo(regressors[1..]);
        input.CopyTo(regressors[(1 + features.Length)..]);
        Dense.AddScaled(regressors[1..], -1, _center);
    }

    /// <summary>The model after factor·step. The latency does not go below 0.</summary>
    public LiftedModel Moved(LiftedModel model, ReadOnlySpan<double> step, double factor)
    {
        LiftedModel moved = model.Copy() with
        {
            Latency = new(
                Math.Max(model.Latency.Delay + (factor * step[Delay]), 0), Math.Max(model.Latency.Lag + (factor * step[Delay + 1]), 0)),
        };
        for (int i = 0; i < model.States; i++)
        {
            ReadOnlySpan<double> row = step.Slice(i * PerState, PerState);
            moved.Constant[i] += factor * (row[0] - Dense.Dot(row[1..], _center));
            Dense.AddScaled(moved.A.AsSpan(i * model.Features, model.Features), factor, row.Slice(1, model.Features));
            Dense.AddScaled(moved.B.AsSpan(i * model.Inputs, model.Inputs), factor, row[(1 + model.Features)..]);
        }

        return moved;
    }

    /// <summary>The largest magnitude of an eigenvalue of the model in the middle of the log.</summary>
    public double FastestRate(LiftedModel model) =>
        Spectra.Of(model.Jacobian(Slopes), model.States).Max(mode => double.IsFinite(mode.Magnitude) ? mode.Magnitude : 0);
}
