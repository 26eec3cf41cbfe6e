namespace Phalanx.Offline;

/// <summary>A model with all that is needed to predict a log by it.</summary>
internal sealed record Hypothesis(LiftedModel Model, InputHold Hold, NoiseLevels Noise);

/// <summary>
/// One pass of an <see cref="ExtendedKalmanFilter"/> over some stretches: how likely they are and, if asked, how that could be raised.
/// </summary>
internal sealed class Likelihood
{
    /// <summary>No state counts as known to better than this share of its spread, so that round-off is not fitted.</summary>
    public const double Resolution = 1e-4;

    /// <param name="parameters">The unknowns.</param>
    /// <param name="stretches">The rows to predict.</param>
    /// <param name="hypothesis">What to predict them by.</param>
    /// <param name="folds">Gives the normal equations, fold by fold; null for none.</param>
    public Likelihood(Parameters parameters, IEnumerable<Stretch> stretches, Hypothesis hypothesis, FoldMap? folds = null)
    {
        Hypothesis = hypothesis;
        Folds = [.. Enumerable.Range(0, folds?.Count ?? 0).Select(_ => new NormalEquations(parameters.Count))];
        Recording recording = parameters.Recording;
        ExtendedKalmanFilter filter = new(parameters, hypothesis, hasSensitivity: folds is not null);
        double squares = 0, logVariances = 0;
        foreach (Stretch stretch in stretches)
        {
            Track track = stretch.Track;
            filter.Start(stretch);
            for (int row = stretch.First + 1; row <= stretch.Last && double.IsFinite(squares); row++)
            {
                parameters.Stop.ThrowIfCancellationRequested();
                filter.Predict(row);
                NormalEquations? equations = folds is null ? null : Folds[folds.At(track, row)];
                for (int i = 0; i < recording.States; i++)
                {
                    if (track.IsMeasured(row, i))
                    {
                        (double innovation, double variance) = filter.Correct(i, track.State(row)[i]);
                        double floor = Resolution * recording.Spread[i];
                        squares += ((innovation * innovation) + (floor * floor)) / variance;
                        logVariances += Math.Log(variance);
                        Samples++;
                        equations?.Add(filter.Slope, innovation, 1 / variance);
                    }
                }
            }
        }

        Scale = squares / Samples;
        double cost = (Samples * Math.Log(Scale)) + logVariances;
        Cost = double.IsFinite(cost) ? cost : double.PositiveInfinity;
    }

    public Hypothesis Hypothesis { get; }

    public int Samples { get; }

    /// <summary>The factor on all noise levels that suits the innovations best.</summary>
    public double Scale { get; }

    /// <summary>-2 log likelihood at that factor, less a constant; infinite if the prediction ran away.</summary>
    public double Cost { get; }

    public NormalEquations[] Folds { get; }
}
