using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Fits one target on the windows' features. A row of the drift also has columns for its curves, for its prior's share, for its value at
/// the slot, and for the inputs' gains. Coefficients are given by column, with zeros for the columns that are not used.
/// </summary>
internal sealed class RowFit
{
    /// <summary>The standard deviation, before any data, of a prior row's share.</summary>
    private const double ShareDeviation = 0.3;

    /// <summary>Errors below this share of the signal are those of the midpoint rule and the stored means, and call for no term.</summary>
    private const double Resolution = 3e-7;

    /// <summary>
    /// However alike the errors are, the windows count as this many independent ones, and as half their number: what the filter leaves
    /// of a slow error says little against a quick probe.
    /// </summary>
    private const double FewestIndependent = 8, MostRedundancy = 2;

    /// <summary>A constant is evident from so many standard deviations on, which chance gives once in 16,000 fits.</summary>
    private const double Evident = 4;

    /// <summary>With fewer degrees of freedom, Student's distribution has no variance, and a row says nothing of a gain.</summary>
    private const double FewestDegreesOfFreedom = 3;

    /// <summary>The share of the windows, the latest ones, on which a fit to the others is tested.</summary>
    private const double HeldOutShare = 0.25;

    /// <summary>No prior makes up for errors whose squares are this many times larger.</summary>
    private const double FarWorse = 100;

    /// <summary>
    /// The odds against each e-fold of wandering, as twice their logarithm. A drift that wanders can mimic any slope, and noise that is
    /// held or rounded can mimic the wandering. So beside noise it must earn its place, as a product does.
    /// </summary>
    private const double WanderOdds = 10;

    private readonly ErrorFilter _filter;
    private readonly FilteredWindows _data;
    private readonly Regression _regression;
    private readonly Regression _earlier;
    private readonly TermSelection _selection;
    private readonly int _inputs;
    private readonly double[] _errors;
    private readonly double[] _curveMeans;
    private WindowStore _windows;
    private RowTerm[] _curves = [];
    private double[]? _rest;
    private int _row;
    private int _count;

    public RowFit(WindowStore windows, int inputs)
    {
        int linear = windows.Features.States, most = linear + PlantModel.ProductsPerRow + 2 + inputs;
        _windows = windows;
        _inputs = inputs;
        _filter = new(windows.Capacity);
        _data = new(windows.Capacity, TargetColumn + 1);
        _regression = new(_data.Width, most);
        _earlier = new(_data.Width, most);
        _selection = new(_regression, linear, ShareColumn, RestColumn);
        _errors = new double[windows.Capacity];
        _curveMeans = new double[windows.Capacity * FittedRow.MostCurves];
        Targets = new double[windows.Capacity];
        Coefficients = new double[TargetColumn];
    }

    /// <summary>The number of coefficients of a row.</summary>
    public static int Columns(Features features, int inputs) => features.Count + FittedRow.MostCurves + 2 + inputs;

    /// <summary>The column after the features and the curves.</summary>
    public int ShareColumn => FirstCurveColumn + FittedRow.MostCurves;

    /// <summary>What is to be explained in each window.</summary>
    public double[] Targets { get; }

    /// <summary>The prior standard deviation of each feature's coefficient.</summary>
    public Span<double> Width => _selection.Width;

    public double[] Coefficients { get; }

    /// <summary>The size of the last <see cref="Select"/>, in the units of <see cref="Routine"/>.</summary>
    public int Work =>
        (_data.Width * ((5 * _count) + (40 * _regression.Count))) + (200 * _count) + (_selection.Solutions * _regression.Work);

    /// <summary>
    /// The factor by which the weakest term beyond the linear ones cuts the errors; infinite if there is none. By Taylor's theorem, the
    /// next one that is missing would matter about so many times farther out than the data reach.
    /// </summary>
    public double Sharpness
    {
        get
        {
            double least = double.PositiveInfinity;
            for (int k = 0; k < _regression.Count; k++)
            {
                int column = _regression.Columns[k];
                bool isCurved = column >= _windows.Features.States && column < ShareColumn
                    && Math.Abs(_regression.Coefficients[k]) > TermSelection.Negligible * Width[column];
                least = isCurved && _regression.Of(k) is var term ? Math.Min(least, term.ErrorWithout / term.ErrorWith) : least;
            }

            return Math.Sqrt(least);
        }
    }

    private int FirstCurveColumn => _windows.Features.Count;

    /// <summary>The drift at the slot. It is in no window, and <see cref="Complete"/> finds the constant anew.</summary>
    private int RestColumn => ShareColumn + 1;

    private int FirstGainColumn => RestColumn + 1;

    private int TargetColumn => FirstGainColumn + _inputs;

    /// <summary>Turns to other windows of the same size. Nothing is kept from one target to the next, so it can be shared.</summary>
    public RowFit On(WindowStore windows)
    {
        _windows = windows;
        return this;
    }

    /// <summary>Fills the curves' columns for so many windows, and makes their priors as wide as an effect.</summary>
    public void SetCurves(RowTerm[] curves, int count, double effect)
    {
        _curves = curves;
        for (int slot = 0; slot < FittedRow.MostCurves; slot++)
        {
            Span<double> means = CurveMeans(FirstCurveColumn + slot)[..count];
            for (int k = 0; k < count; k++)
            {
                means[k] = slot < curves.Length && curves[slot].HasCurve ? curves[slot].Over(_windows.Features, _windows.Means(k)).Mean : 0;
            }

            Width[FirstCurveColumn + slot] = (effect / (Dense.MaxAbs(means) + 1e-100)) + 1e-100;
        }
    }

    /// <summary>
    /// Takes the drift at the slot, given by its features, for one more term of a prior standard deviation. Most machines can rest there,
    /// and early data cannot tell a constant from a slope. Null leaves the constant free.
    /// </summary>
    public void ExpectRest(double[]? features, double deviation = 1)
    {
        _rest = features;
        _selection.Width[RestColumn] = deviation;
    }

    /// <summary>
    /// Chooses the terms for so many targets, which are those of a row of the drift unless that is -1, starting from those of an earlier
    /// fit. False, here and below, if the data are not finite.
    /// </summary>
    public bool Select(int row, int count, ErrorFilter.Shape shape, double signal, ReadOnlySpan<double> earlier, double leastVariance = 0)
    {
        _row = row;
        _count = count;
        double scales = Load(shape);
        int samples = _rest is null ? count - 1 : count;
        _regression.Begin(_data, TargetColumn, samples, (scales * Math.Pow(Resolution * signal, 2)) + (samples * leastVariance));
        for (int column = ShareColumn; column < TargetColumn; column++)
        {
            _regression.Prior[column] = column == ShareColumn ? ShareDeviation : GainEstimate.PriorDeviation;
            if (_data.Row(0)[column] != 0 || _data.Row(1)[column] != 0 || _data.Row(count - 1)[column] != 0)
            {
                _regression.Add(column);
            }
        }

        if (!_selection.Grow(earlier))
        {
            return false;
        }

        // Errors that are alike from window to window, or that grow on windows held out, mean that the data say less than they seem to.
        double correlation = Math.Clamp(Judge(ReadCoefficients()).Correlation, 0, 0.999);
        _regression.Redundancy = Math.Min((1 + correlation) / (1 - correlation), Math.Clamp(count / FewestIndependent, 1, MostRedundancy));
        int grown = _regression.Count;
        double resolution = _regression.LeastError;
        for (int judged = 0; judged != _regression.Count;)
        {
            // A term that foretells badly must not be held against the others, so they are judged again once it is dropped.
            judged = _regression.Count;
            _regression.LeastError = resolution;
            bool isFitted = judged == grown || _selection.Narrow();
            _regression.LeastError = Math.Max(resolution, HeldOutVariance() * _regression.DegreesOfFreedom);
            if (!isFitted || !_selection.Prune(most: 1))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The place among the <see cref="ErrorFilter.Shapes"/> of the one that suits the chosen terms' errors best. Where states were inferred
    /// by a filter, the errors do wander, and there are no odds against that.
    /// </summary>
    public int LikeliestShape(bool isInferred)
    {
        ErrorFilter.Shape used = _filter.Current;
        (double Deviance, int Place) likeliest = (double.PositiveInfinity, 0), withOdds = likeliest;
        Judge(ReadCoefficients());
        for (int k = 0; k < ErrorFilter.Shapes.Length; k++)
        {
            _filter.Prepare(_windows, ErrorFilter.Shapes[k], _count);
            double deviance = _filter.Apply(_errors).Deviance, odds = WanderOdds * Math.Log(ErrorFilter.Shapes[k].TimeScale);
            likeliest = deviance < likeliest.Deviance ? (deviance, k) : likeliest;
            withOdds = deviance - odds < withOdds.Deviance ? (deviance - odds, k) : withOdds;
        }

        _filter.Prepare(_windows, used, _count);
        return ErrorFilter.Shapes[likeliest.Place].HasNoise && !isInferred ? withOdds.Place : likeliest.Place;
    }

    /// <summary>A gain is shared by the rows, so each only says what it sees of it, and is then fitted under the common one.</summary>
    public bool HandOverGains(GainEstimate gains)
    {
        int before = _regression.Count;
        for (int k = before - 1; k >= 0; k--)
        {
            if (_regression.Columns[k] is int column && column >= FirstGainColumn)
            {
                // Without its prior, which the pooled estimate counts once.
                Regression.Contribution gain = _regression.Of(k);
                double information = _regression.DegreesOfFreedom < FewestDegreesOfFreedom
                    ? 0
                    : gain.Information - _regression.Ridge(column);
                gains.Add(column - FirstGainColumn, gain.Coefficient * gain.Information / information, information / _regression.Variance);
                _regression.RemoveAt(k);
            }
        }

        return _regression.Count == before || _selection.Prune();
    }

    /// <summary>
    /// Writes the covariance of the row's slopes at a state, JΣJᵀ, where J holds each term's gradient and Σ is the coefficients'
    /// covariance.
    /// </summary>
    public void SlopeCovariance(ReadOnlySpan<double> state, ReadOnlySpan<double> priorSlopes, Span<double> covariance)
    {
        int n = state.Length, count = _regression.Count;
        Span<double> gradient = stackalloc double[n], gradients = stackalloc double[n * count], sigma = stackalloc double[count * count];
        for (int k = 0; k < count; k++)
        {
            if (_regression.Columns[k] == ShareColumn)
            {
                Dense.Copy(gradient, priorSlopes);
            }
            else if (_regression.Columns[k] >= RestColumn)
            {
                gradient.Clear();
            }
            else if (_regression.Columns[k] >= FirstCurveColumn)
            {
                _curves[_regression.Columns[k] - FirstCurveColumn].At(_windows.Features, state, gradient);
            }
            else
            {
                _windows.Features.Gradient(_regression.Columns[k], state, gradient);
            }

            for (int j = 0; j < n; j++)
            {
                gradients[(j * count) + k] = gradient[j];
            }

            for (int other = 0; other < count; other++)
            {
                sigma[(k * count) + other] = _regression.Covariance(k, other);
            }
        }

        covariance.Clear();
        Dense.AddCongruence(covariance, 1, gradients, sigma, n);
    }

    /// <summary>Settles the <see cref="Coefficients"/>.</summary>
    public bool Finish()
    {
        bool isFitted = _selection.Finish();
        ReadCoefficients();
        return isFitted;
    }

    /// <summary>Whether the new coefficients are likelier than others, on all the windows and the priors, by more than the noise.</summary>
    public bool Beats(ReadOnlySpan<double> others)
    {
        double theirs = Judge(others).Squares, ours = Judge(Coefficients).Squares;
        double gain = ((theirs - ours) / _regression.Variance) + _selection.Penalty(others) - _selection.Penalty(Coefficients);
        return !(gain < 1 || ours > FarWorse * theirs) || theirs > FarWorse * ours;
    }

    /// <summary>
    /// Whether no term and a given constant leave errors with no evident mean, and under twice the fit's squares. The noise of a rate's
    /// own sensor lets a fit gain a little on ẋᵢ = xⱼ, with a slope under 1.
    /// </summary>
    public bool IsNearlyAsGood(double constant)
    {
        double ours = Judge(Coefficients).Squares, theirs = Judge([]).Squares, sum = 0, squares = 0;
        foreach (double error in _errors.AsSpan(0, _count))
        {
            sum += error - constant;
            squares += (error - constant) * (error - constant);
        }

        return theirs < 2 * ours && sum * sum < Evident * Evident * squares;
    }

    /// <summary>Whether a constant stands out of the errors.</summary>
    public bool IsEvident(double constant) => constant * constant > Evident * Evident * _regression.Variance * _filter.ConstantVariance;

    /// <summary>The constant that goes with some coefficients, and the root mean square of the errors left at its level.</summary>
    public (double Constant, double Error) Complete(ReadOnlySpan<double> coefficients)
    {
        double constant = Judge(coefficients).Constant, squares = 0;
        int first = _count;
        do
        {
            first--;
            squares += (_errors[first] - constant) * (_errors[first] - constant);
        }
        while (first > 0 && (_filter.Steps[first].Scale > 0 || _count - first < FewestIndependent));

        return (constant, Math.Sqrt(squares / (_count - first)));
    }

    /// <summary>Filters the data, and returns the sum of squares that an error of 1 in every window would leave.</summary>
    private double Load(ErrorFilter.Shape shape)
    {
        _filter.Prepare(_windows, shape, _count);
        double scales = 0;
        for (int k = 0; k < _count; k++)
        {
            ReadOnlySpan<double> means = _windows.Means(k);
            Span<double> columns = _data.Row(k);
            means[..FirstCurveColumn].CopyTo(columns);
            columns[FirstCurveColumn..].Clear();
            for (int column = FirstCurveColumn; column < (_row < 0 ? ShareColumn : TargetColumn); column++)
            {
                columns[column] = column == RestColumn ? 0 : column < ShareColumn ? CurveMeans(column)[k] : means[PlaceOf(column)];
            }

            columns[TargetColumn] = Targets[k];
            scales += _filter.Steps[k].Scale * _filter.Steps[k].Scale;
        }

        // The latest level of each column, less that at the slot, is one more equation: for the drift there.
        _data.Filter(_filter);
        Span<double> level = _data.Row(0);
        level[RestColumn] = 1;
        Dense.AddScaled(level[..(_rest?.Length ?? 0)], -1, _rest);
        Dense.SetScaled(level, _rest is null ? 0 : 1 / Math.Sqrt(_filter.ConstantVariance), level);
        return scales;
    }

    private Span<double> CurveMeans(int column) => _curveMeans.AsSpan((column - FirstCurveColumn) * _errors.Length, _errors.Length);

    /// <summary>Where a column that is no curve stands among a window's means.</summary>
    private int PlaceOf(int column) => column < FirstCurveColumn ? column
        : column == ShareColumn ? _windows.FirstPrior + _row
        : _windows.FirstPush + (_row * _inputs) + column - FirstGainColumn;

    private double[] ReadCoefficients()
    {
        Array.Clear(Coefficients);
        for (int k = 0; k < _regression.Count; k++)
        {
            Coefficients[_regression.Columns[k]] = _regression.Coefficients[k];
        }

        Coefficients[RestColumn] = 0;
        return Coefficients;
    }

    private ErrorFilter.Innovations Judge(ReadOnlySpan<double> coefficients)
    {
        Span<(int Place, double Coefficient)> used = stackalloc (int, double)[_regression.Coefficients.Length];
        int count = 0;
        Targets.AsSpan(0, _count).CopyTo(_errors);
        for (int column = 0; column < coefficients.Length; column++)
        {
            if (coefficients[column] != 0 && column >= FirstCurveColumn && column < ShareColumn)
            {
                Dense.AddScaled(_errors.AsSpan(0, _count), -coefficients[column], CurveMeans(column));
            }
            else if (coefficients[column] != 0)
            {
                used[count++] = (PlaceOf(column), coefficients[column]);
            }
        }

        for (int k = 0; k < _count; k++)
        {
            ReadOnlySpan<double> means = _windows.Means(k);
            double error = _errors[k];
            foreach ((int place, double coefficient) in used[..count])
            {
                error -= coefficient * means[place];
            }

            _errors[k] = error;
        }

        return _filter.Apply(_errors);
    }

    /// <summary>
    /// The error on the latest windows, of the chosen terms fitted to the others. Along one trajectory a few terms can mimic any smooth
    /// error, but they cannot foretell it.
    /// </summary>
    private double HeldOutVariance()
    {
        int first = _count - Math.Max((int)(HeldOutShare * _count), 1);
        _data.Count = first;
        _earlier.Begin(_data, TargetColumn, _rest is null ? first - 1 : first);
        _regression.Prior.CopyTo(_earlier.Prior, 0);
        foreach (int column in _regression.Columns)
        {
            _earlier.Add(column);
        }

        _data.Count = _count;
        bool isFitted = _earlier.Solve(_regression.Variance);
        double squares = 0;
        for (int k = first; k < _count; k++)
        {
            ReadOnlySpan<double> row = _data.Row(k);
            double error = row[TargetColumn];
            for (int index = 0; index < _earlier.Count && isFitted; index++)
            {
                error -= _earlier.Coefficients[index] * row[_earlier.Columns[index]];
            }

            squares += error * error;
        }

        return squares / (_count - first);
    }
}
