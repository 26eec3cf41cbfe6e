using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Fits the lifted model row by row. A row is linear unless products of states, chosen on the earlier data, predict the latest
/// data much better: along one trajectory a product can mimic any smooth disturbance, but it cannot foretell one.
/// A caution above 0 takes the errors as that many times larger than they are, which shrinks doubtful slopes to zero.
/// </summary>
internal sealed class DriftFit(int states, DriftStatistics statistics, double period, double caution = 0)
{
    /// <summary>How many times a product must cut the squared error of prediction to earn its place.</summary>
    private const double RequiredGain = 10;

    /// <summary>Before any data, a state at its usual size is expected to add up to this many typical rates to a row.</summary>
    private const double PriorWidth = 2;
    private readonly RidgeRegression _regression =
        new(statistics.Width, 1 + states + DriftModel.ProductsPerRow, statistics.FirstRate, states);
    private readonly double[] _bias = new double[states * states];
    private readonly double[] _jacobian = new double[states * states];
    private readonly double[] _all = new double[statistics.Width * statistics.Width];
    private readonly double[] _scale = new double[states];

    public DriftModel Model { get; } = new(states);

    /// <summary>See <see cref="IdentifiedModel.FitError"/>. Infinite if the fit failed.</summary>
    public double Error { get; private set; }

    /// <summary>The share of the prior uncertainty that is left in the least known entry of A.</summary>
    public double Doubt { get; private set; }

    /// <summary>Begins a fit to the data up to the last cut, given how far each state strays from the slot.</summary>
    public void Begin(ReadOnlySpan<double> extent, double coupling, ReadOnlySpan<double> state)
    {
        // The midpoint rule misses ∫x by h³ẍ/12, so the drift by h²A²ẋ/12. That is small, but it is large beside the motion of
        // a weakly excited state. The last fit's A is good enough to take it out.
        Model.Jacobian(state, _jacobian);
        Dense.Multiply(_bias, _jacobian, _jacobian, states, states);
        Dense.SetScaled(_bias, Dense.IsFinite(_bias) ? period * period / 12 : 0, _bias);
        statistics.Earlier.CopyTo(_all, 0);
        Dense.AddScaled(_all, 1, statistics.Latest);
        statistics.Low.CopyTo(Model.Low, 0);
        statistics.High.CopyTo(Model.High, 0);
        Model.ClearTerms();
        (Error, Doubt) = (0, 0);
        for (int j = 0; j < states; j++)
        {
            _scale[j] = Math.Max(extent[j] / coupling, Model.High[j] - Model.Low[j]);
        }
    }

    /// <summary>Fits one row and returns the work done.</summary>
    public int FitRow(int row)
    {
        int target = statistics.FirstTarget + row, linear = 1 + states;
        double rate = statistics.TypicalRate(row);
        _regression.Count = linear;
        _bias.AsSpan(row * states, states).CopyTo(_regression.Known);
        Array.Fill(_regression.Prior, double.PositiveInfinity);
        for (int j = 0; j < states; j++)
        {
            _regression.Columns[1 + j] = 1 + j;
            _regression.Prior[1 + j] = rate > 0 ? PriorWidth * rate / _scale[j] : 1;
        }

        // Errors of neighbouring windows are alike, so more windows than this say nothing more about the noise.
        double samples = Math.Min(statistics.Windows, 8 * linear);
        int work = 40 * linear * linear * linear;
        if (statistics.Windows >= 5 * linear && statistics.FirstRate > linear)
        {
            _regression.Count = ChooseProducts(target, samples);
            work += 15 * linear * linear * statistics.Width;
        }

        // A fit absorbs much of its own error, so how it foretells the latest data is the fairer measure.
        bool canForetell = statistics.Earlier[0] > 0 && statistics.Latest[0] > 0 && _regression.Fit(statistics.Earlier, target, samples);
        double leastError = canForetell ? Math.Max(3 * _regression.Error(statistics.Latest), caution * _regression.Error(_all)) : 0;
        if (!_regression.Fit(_all, target, samples, leastError))
        {
            (Error, Doubt) = (double.PositiveInfinity, 1);
            return work;
        }

        // Most entries of a real A are zero. A second fit, under priors as wide as the first one's findings, favours that.
        Span<double> found = stackalloc double[states];
        for (int j = 0; j < states; j++)
        {
            double doubt = _regression.Doubt(1 + j);
            Doubt = Math.Max(Doubt, HasMoved(j) ? doubt : 0);
            found[j] = double.Hypot(doubt * _regression.Prior[1 + j], _regression.Coefficients[1 + j]) + 1e-100;
        }

        found.CopyTo(_regression.Prior.AsSpan(1));
        Error = _regression.Fit(_all, target, samples, leastError) ? Error : double.PositiveInfinity;
        Store(row);
        if (rate > 0)
        {
            Error = Math.Max(Error, Math.Sqrt(_regression.Error(_all) / _all[0]) / rate);
        }

        return work;
    }

    private bool HasMoved(int state) => Model.High[state] > Model.Low[state];

    /// <summary>Forward selection on the earlier data; returns the number of columns that predicts the latest data best.</summary>
    private int ChooseProducts(int target, double samples)
    {
        int best = _regression.Count;
        if (!_regression.Fit(statistics.Earlier, target, samples))
        {
            return best;
        }

        double toBeat = _regression.Error(statistics.Latest) / RequiredGain;
        bool isExact = toBeat < 1e-9 * statistics.Latest[(target * statistics.Width) + target];
        for (int added = 0; added < DriftModel.ProductsPerRow && !isExact; added++)
        {
            int column = _regression.BestAddition(statistics.Earlier, 1 + states, statistics.FirstRate);
            if (column < 0)
            {
                break;
            }

            _regression.Columns[_regression.Count++] = column;
            if (!_regression.Fit(statistics.Earlier, target, samples))
            {
                break;
            }

            double error = _regression.Error(statistics.Latest);
            if (error < toBeat)
            {
                (best, toBeat) = (_regression.Count, error / RequiredGain);
            }
        }

        return best;
    }

    private void Store(int row)
    {
        Span<double> slopes = Model.Linear.AsSpan(row * states, states);
        _regression.Coefficients.AsSpan(1, states).CopyTo(slopes);
        if (!HasMoved(row))
        {
            // Nothing is known of a state that neither probing nor drift has moved. Taken as stable, it blocks no design.
            slopes[row] = -0.01 / period;
        }

        Model.Constant[row] = _regression.Coefficients[0] - Dense.Dot(slopes, statistics.Origin);
        for (int k = 1 + states; k < _regression.Count; k++)
        {
            Model.AddTerm(new(row, statistics.FactorsOf(_regression.Columns[k]), _regression.Coefficients[k]));
        }
    }
}
