using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// The lifted model, fitted to all windows and cross-validated. The windows are cut into consecutive blocks, which are dealt to
/// ten folds; each fold is predicted by a model that saw neither it nor any window that overlaps it.
/// </summary>
internal sealed class ValidatedFit
{
    private const int MostFolds = 10;
    private const int BlocksPerFold = 3;
    private readonly int[] _fold;
    private readonly double[] _rateScale;

    /// <summary>The regression on the windows themselves.</summary>
    public ValidatedFit(IntegralWindows windows, InputHold hold)
        : this(windows, hold, null, null)
    {
    }

    /// <summary>A model that was fitted otherwise, with the same rows held out as a map says, judged on the windows.</summary>
    public ValidatedFit(IntegralWindows windows, InputHold hold, Estimate? estimate, FoldMap? map)
    {
        Windows = windows;
        Hold = hold;
        Moments = new(windows, hold);
        RateSpread = Moments.Spread[Moments.Regressors..];
        _rateScale = [.. RateSpread.Select(spread => spread > 0 ? spread : double.PositiveInfinity)];
        _fold = map is null ? Deal() : [.. Enumerable.Range(0, windows.Count).Select(k => map.At(windows[k].Track, windows[k].MiddleRow))];
        FoldMap = map ?? new(windows, _fold);
        Estimate = estimate ?? Estimate.Of(Solve(Moments.All), [.. Enumerable.Range(0, FoldMap.Count).Select(Without)]);
        Error = HeldOutError();
        Explained = [.. Error.Zip(RateSpread, (error, spread) => spread > 0 ? 1 - (error * error / (spread * spread)) : 0)];
        StandardError = Estimate.StandardError();
    }

    public IntegralWindows Windows { get; }

    public InputHold Hold { get; }

    public WindowMoments Moments { get; }

    public FoldMap FoldMap { get; }

    public Estimate Estimate { get; }

    public LiftedModel Model => Estimate.Model;

    /// <summary>The models that were each fitted without one fold.</summary>
    public LiftedModel[] Folds => Estimate.Folds;

    public LiftedModel StandardError { get; }

    /// <summary>The standard deviation of each state's measured rate.</summary>
    public double[] RateSpread { get; }

    /// <summary>The root mean square of each state's held-out error, as a rate.</summary>
    public double[] Error { get; }

    /// <summary>The share of the variance of each state's rate that is predicted on held-out windows (R²).</summary>
    public double[] Explained { get; }

    /// <summary>How fast the states move in a window, against their usual rates; always above 0.</summary>
    public double Motion(int index) => 1e-9 + Dense.ScaledNorm(Windows.MeanRate(index), _rateScale);

    public int FoldOf(int index) => _fold[index];

    /// <summary>A window's mean rate, as predicted by the model that never saw it.</summary>
    public void PredictHeldOut(int index, Span<double> rate) =>
        Folds[_fold[index]].Rate(Windows.MeanFeatures(index), Windows.MeanInput(index, Hold), rate);

    /// <summary>
    /// As <see cref="Explained"/>, but of the change in a rate from one window to the next that does not overlap it. A slow load has
    /// little part in that.
    /// </summary>
    public double ExplainedOfChanges(int state)
    {
        double[] predicted = new double[Windows.Count], rate = new double[Windows.States];
        for (int index = 0; index < Windows.Count; index++)
        {
            PredictHeldOut(index, rate);
            predicted[index] = rate[state];
        }

        double missed = 0, all = 0;
        for (int index = 0, next = 0; index < Windows.Count; index++)
        {
            while (next < Windows.Count - 1 && (next <= index || Windows[index].Overlaps(Windows[next])))
            {
                next++;
            }

            double change = Windows.MeanRate(next)[state] - Windows.MeanRate(index)[state];
            double weight = Windows[next].Stretch == Windows[index].Stretch ? Math.Min(Windows[index].Weight, Windows[next].Weight) : 0;
            missed += weight * Math.Pow(change - predicted[next] + predicted[index], 2);
            all += weight * change * change;
        }

        return 1 - (missed / all);
    }

    /// <summary>Blocks hold equal shares of the motion, not of the time, so that a short transient does not fall into one.</summary>
    private int[] Deal()
    {
        double[] motion = [.. Enumerable.Range(0, Windows.Count).Select(Motion)];
        double share = motion.Sum() / (MostFolds * BlocksPerFold), filled = 0;
        int[] fold = new int[Windows.Count];
        for (int index = 0, block = 0, start = 0; index < fold.Length; index++)
        {
            if (filled >= share && !Windows[start].Overlaps(Windows[index]))
            {
                block++;
                start = index;
                filled = 0;
            }

            fold[index] = block % MostFolds;
            filled += motion[index];
        }

        return fold;
    }

    private LiftedModel Without(int fold)
    {
        double[] sums = [.. Moments.All];
        for (int index = 0, before = -1, after = -1; index < _fold.Length; index++)
        {
            before = _fold[index] == fold ? index : before;
            while (after < index || (after < _fold.Length && _fold[after] != fold))
            {
                after++;
            }

            if ((before >= 0 && Windows[before].Overlaps(Windows[index]))
                || (after < _fold.Length && Windows[index].Overlaps(Windows[after])))
            {
                Moments.Add(sums, index, -1);
            }
        }

        return Solve(sums);
    }

    private LiftedModel Solve(double[] sums) => Moments.Solve(sums) with { Latency = Windows.Latency };

    private double[] HeldOutError()
    {
        double[] squares = new double[Windows.States], error = new double[Windows.States];
        double weight = 0;
        for (int index = 0; index < Windows.Count; index++)
        {
            PredictHeldOut(index, error);
            Dense.AddScaled(error, -1, Windows.MeanRate(index));
            weight += Windows[index].Weight;
            for (int i = 0; i < error.Length; i++)
            {
                squares[i] += Windows[index].Weight * error[i] * error[i];
            }
        }

        return [.. squares.Select(sum => Math.Sqrt(sum / weight))];
    }
}
