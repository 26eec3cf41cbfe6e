using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>Fits a <see cref="PlantModel"/> to the windows, one row of the drift or one entry of g at a time.</summary>
internal sealed class ModelFit
{
    /// <summary>
    /// Before any data, a term at its usual size is expected to be about as large as what there is to explain; a fifth of that where
    /// a prior drift should have explained it.
    /// </summary>
    private const double PriorWidth = 1.5, WidthBesidePrior = 0.3;

    /// <summary>The prior of a slope between two axes, as a share of one within an axis.</summary>
    private const double WidthOfCoupling = 0.3;

    /// <summary>What there is to explain is taken as at least this share of the row's rate.</summary>
    private const double LeastSignal = 0.1;

    /// <summary>With fewer windows than this for each slope and the constant, any errors can look like noise.</summary>
    private const int WindowsPerSlope = 3;

    /// <summary>Errors above this share of a row's rate are worth a search for other terms.</summary>
    private const double Misfit = 3e-5;

    /// <summary>Terms are followed one more width of the data for each time that they cut the errors by this much.</summary>
    private const double SharpnessPerWidth = 10;

    private readonly WindowStore _windows;
    private readonly PlantModel _model;
    private readonly Loan<RowFit> _rowFit;
    private readonly Loan<PlantModel> _draft;
    private readonly FittedRow[] _rows;
    private readonly double[] _size, _slot, _atSlot;

    /// <summary>
    /// The point of the data's box that is nearest the slot, beyond which a product keeps its slope; and the prior's slopes there.
    /// </summary>
    private readonly double[] _point, _priorSlopes;
    private readonly double _period;
    private double _time, _sharpness;
    private int _count;

    public ModelFit(WindowStore windows, PlantModel model, Func<PlantModel> newDraft, double period, Depot? depot)
    {
        int n = model.States;
        _windows = windows;
        _period = period;
        Rounding = new(model.States);
        _rowFit = new(depot, new(windows.Features.Count, n, model.Inputs), () => new(windows, model.Inputs));
        _model = model;
        int entries = windows.Features.AllowsCurves ? n * model.Inputs : 0;
        _rows = [.. Enumerable.Range(0, n + entries).Select(_ => new FittedRow(windows.Features, model.Inputs))];
        _slot = new double[n];
        _size = new double[windows.Features.Count];
        _atSlot = new double[windows.Features.Count + FittedRow.MostCurves];
        _point = new double[n];
        _priorSlopes = new double[n * n];
        Bias = new(windows, period, depot);
        _draft = new(depot, default, newDraft);
        Gains = new(model.Inputs);
        Latency = new(windows, model, period, depot);
    }

    /// <summary>The model that is being written.</summary>
    public PlantModel Draft => _draft.Value;

    /// <summary>What the rows so far say of the inputs' gains.</summary>
    public GainEstimate Gains { get; }

    /// <summary>Whether some states in the windows were inferred from the prior, for lack of a sensor.</summary>
    public required bool IsReconstructed { get; init; }

    public LatencyFit Latency { get; }

    public MidpointBias Bias { get; }

    /// <summary>The rows of the drift, and then the entries of g if they may have curves.</summary>
    public ReadOnlySpan<FittedRow> Rows => _rows;

    public bool HasOffers => Array.Exists(_rows, row => row.HasOffer);

    /// <summary>The features at the slot of the last fit.</summary>
    public ReadOnlySpan<double> AtSlot => _atSlot;

    /// <summary>Whether every row so far could be fitted.</summary>
    public bool Succeeded { get; private set; }

    private RowFit Fit => _rowFit.Value.On(_windows);

    /// <summary>The variance that rounding gives each state's readings. The fit is never surer than that.</summary>
    public Vec Rounding { get; }

    /// <summary>Call it before a fit, which then starts from the terms that a search has found.</summary>
    public void TakeOffers() => Array.ForEach(_rows, row => row.Renew());

    /// <summary>What one of the <see cref="Rows"/> is in a window: an entry of g, or a rate without the midpoint rule's bias.</summary>
    public double ValueOf(int row, int window)
    {
        int n = _slot.Length;
        if (row >= n)
        {
            return _windows.Means(window)[_windows.FirstEntry + row - n];
        }

        Span<double> bias = stackalloc double[n];
        Bias.Write(window, _model, _time, _size.AsSpan(0, n), bias);
        return _windows.Means(window)[_windows.FirstRate + row] + bias[row];
    }

    /// <summary>Begins a fit to so many windows, given the usual size of each state's error. Returns the work done.</summary>
    public int Begin(double time, ReadOnlySpan<double> slot, ReadOnlySpan<double> size, int windows)
    {
        int n = Draft.States;
        for (int term = 0; term < _size.Length; term++)
        {
            _size[term] = term < n ? Math.Max(size[term], _windows.High[term] - _windows.Low[term]) : 1;
            foreach (int j in term < n ? [] : _windows.Features.FactorsOf(term))
            {
                _size[term] *= j < n ? _size[j] : 1;
            }
        }

        for (int j = 0; j < n; j++)
        {
            _point[j] = Math.Min(Math.Max(slot[j], _windows.Low[j]), _windows.High[j]);
        }

        slot.CopyTo(_slot);
        _windows.Features.Evaluate(slot, _atSlot);
        Draft.WholePriorJacobian(time, _point, _size, _priorSlopes);
        int work = Bias.Update(Draft, time, _size.AsSpan(0, n));
        Restart(Draft.Drift);
        Gains.Restart();
        (_count, _time) = (windows, time);
        _sharpness = double.PositiveInfinity;
        Draft.FitError = Draft.InputMatrixError = 0;
        Succeeded = true;
        return work;
    }

    /// <summary>Returns the work done.</summary>
    public int ScoreLatency(int row) => Latency.Score(row, _rows[row]);

    /// <summary>Returns the work done, in the units of <see cref="Routine"/>.</summary>
    public int FitDrift(int row, bool isTrusted)
    {
        if (IsReconstructed && !IsActuated(row) && _windows.Means(_count - 1)[_windows.FirstPrior + row] != 0)
        {
            // The missing states were inferred through this row, so the data can say nothing about it.
            return 0;
        }

        FittedRow fitted = _rows[row];
        double[] terms = fitted.Coefficients;
        isTrusted &= !fitted.IsRenewed;
        int integrand = Draft.HasPrior || IsActuated(row) ? -1 : Kinematics.RateOf(row, _windows, _count, _period, Rounding[row]);
        bool hasPrior = integrand >= 0 || Draft.HasPrior;
        (double rate, double signal) = LoadDrift(row, integrand);
        double leastVariance = Rounding[row] / (_period * _period);
        SetWidths((hasPrior ? WidthBesidePrior : PriorWidth) * signal, fitted.Curves);
        if (ErrorFilter.Shapes[fitted.Shape].HasNoise && !hasPrior)
        {
            NarrowCouplings(row);
        }

        // The errors of one fit show which filter suits them; if that is another, the row is fitted again.
        int work = 4 * _count * Draft.States;
        for (int attempt = 0, used = -1; attempt < 2 && used != fitted.Shape && Succeeded; attempt++)
        {
            // Unless the errors have shown themselves as noise, they are the model's own, and its terms may not reach the slot.
            used = fitted.Shape;
            bool isNoisy = ErrorFilter.Shapes[used].HasNoise && _count > WindowsPerSlope * (Draft.States + 1);
            Fit.ExpectRest(isNoisy && !hasPrior ? _atSlot : null, (PriorWidth * signal) + 1e-100);
            Succeeded = Fit.Select(row, _count, ErrorFilter.Shapes[used], signal, terms, leastVariance);
            fitted.Shape = Succeeded ? Fit.LikeliestShape(IsReconstructed) : used;
            work += Fit.Work;
        }

        Succeeded = Succeeded && Fit.HandOverGains(Gains);
        double sharpness = Fit.Sharpness;
        if (Succeeded)
        {
            // A slope that is then dropped stays as uncertain as it was.
            Span<double> point = stackalloc double[Draft.States];
            for (int j = 0; j < point.Length; j++)
            {
                double beyond = Beyond(j, sharpness);
                point[j] = Math.Min(Math.Max(_slot[j], _windows.Low[j] - beyond), _windows.High[j] + beyond);
            }

            _sharpness = Math.Min(_sharpness, sharpness);
            Fit.SlopeCovariance(point, _priorSlopes.AsSpan(row * Draft.States), Draft.SlopeCovariance(row));
            Succeeded = Fit.Finish();
        }

        if (Succeeded)
        {
            Shift(terms, integrand, -1);
            double origin = integrand < 0 ? 0 : _windows.Features.Origin[integrand];

            // A prior, and a row of a trusted model, stay as they are unless the evidence for the new row outweighs the noise.
            bool isIntegral = integrand >= 0 && Fit.IsNearlyAsGood(origin);
            if (isIntegral || (hasPrior && !Fit.Beats([])))
            {
                Array.Clear(terms);
            }
            else if (!isTrusted || Fit.Beats(terms))
            {
                Fit.Coefficients.CopyTo(terms, 0);
            }

            (double constant, double error) = Fit.Complete(terms);
            bool keepsPrior = isIntegral || (hasPrior && Dense.MaxAbs(terms) == 0 && !Fit.IsEvident(constant - origin));
            Draft.Drift.Constant[row] = keepsPrior ? origin : constant;
            Shift(terms, integrand, 1);
            Store(Draft.Drift, row, terms, fitted.Curves);
            fitted.IsRenewed = false;
            fitted.IsMisfit = !isIntegral && !ErrorFilter.Shapes[fitted.Shape].HasNoise
                && (error > Misfit * rate || sharpness < SharpnessPerWidth * SharpnessPerWidth);
            Draft.PriorShare[row] = 1 + terms[Fit.ShareColumn];
            Draft.FitError = Math.Max(Draft.FitError, rate > 0 ? error / rate : 0);
        }

        _rowFit.Return();
        return work;
    }

    /// <summary>Begins the fit of g, unless no entry of it has changed.</summary>
    public bool BeginInputMatrix()
    {
        Widen(Draft.Drift);
        bool varies = false;
        for (int entry = 0; entry < Draft.States * Draft.Inputs && !varies; entry++)
        {
            varies = LoadEntry(entry) > 0;
        }

        if (varies)
        {
            Restart(Draft.InputMatrix);
        }

        _rowFit.Return();
        return varies;
    }

    /// <summary>Returns the work done. The entry is told for the measured state, so noise is no error here.</summary>
    public int FitInputMatrix(int entry)
    {
        double spread = LoadEntry(entry), signal = Math.Max(spread, Math.Abs(Fit.Targets[0]));
        int work = 10 * _count;
        if (spread != 0)
        {
            FittedRow? fitted = _rows.Length > Draft.States ? _rows[Draft.States + entry] : null;
            SetWidths(PriorWidth * signal, fitted?.Curves ?? []);
            Fit.ExpectRest(null);
            if (Fit.Select(row: -1, _count, ErrorFilter.Shapes[0], signal, fitted?.Coefficients) && Fit.Finish())
            {
                Store(Draft.InputMatrix, entry, Fit.Coefficients, fitted?.Curves ?? []);
                _sharpness = Math.Min(_sharpness, Fit.Sharpness);
                double error = Fit.Complete(Fit.Coefficients).Error / signal;
                Draft.InputMatrixError = Math.Max(Draft.InputMatrixError, error);
                if (fitted is not null)
                {
                    Fit.Coefficients.CopyTo(fitted.Coefficients, 0);
                    fitted.IsMisfit = error > Misfit;
                }
            }

            work = Fit.Work;
        }

        _rowFit.Return();
        return work;
    }

    /// <summary>Ends the fit of g, and drops what only this fit needed.</summary>
    public void End()
    {
        Widen(Draft.InputMatrix);
        Draft.InputMatrix.Reach.SetSum(Draft.InputMatrix.High, -1, Draft.InputMatrix.Low);
        Bias.Forget();
    }

    /// <summary>Drops what only a run of fits needs.</summary>
    public void Stow() => _draft.Drop();

    private static void Shift(double[] coefficients, int term, double change)
    {
        if (term >= 0)
        {
            coefficients[term] += change;
        }
    }

    /// <summary>Widens the box in which a map's products hold, as far as they have earned.</summary>
    private void Widen(SparseMap map)
    {
        for (int j = 0; j < Draft.States && double.IsFinite(_sharpness); j++)
        {
            map.Low[j] -= Beyond(j, _sharpness);
            map.High[j] += Beyond(j, _sharpness);
        }

        _sharpness = double.PositiveInfinity;
    }

    /// <summary>
    /// How far beyond the data terms of this <see cref="RowFit.Sharpness"/> hold in a state; at most past the slot by its size.
    /// </summary>
    private double Beyond(int state, double sharpness)
    {
        double width = _windows.High[state] - _windows.Low[state], most = Math.Abs(_slot[state] - _point[state]) + _size[state];
        return double.MinNumber(Math.Max((sharpness / SharpnessPerWidth) - 1, 0) * width, most);
    }

    private bool IsActuated(int row) => Dense.MaxAbs(_windows.Means(0).Slice(_windows.FirstEntry + (row * Draft.Inputs), Draft.Inputs)) > 0;

    /// <summary>Makes ẋ - gu - prior the target. Returns the root mean square of ẋ, and the size of what there is to explain.</summary>
    private (double Rate, double Signal) LoadDrift(int row, int integrand)
    {
        int n = Draft.States;
        double rates = 0, spread = 0;
        double[] targets = Fit.Targets;
        for (int k = 0; k < _count; k++)
        {
            ReadOnlySpan<double> means = _windows.Means(k), rate = means.Slice(_windows.FirstRate, n);
            targets[k] = rate[row] + Bias[k, row] - means[_windows.FirstPrior + row]
                - Dense.Dot(Draft.InputGain, means[(_windows.FirstPush + (row * Draft.Inputs))..]) - (integrand < 0 ? 0 : means[integrand]);
            rates += rate[row] * rate[row] / _count;
            spread += (targets[k] - targets[0]) * (targets[k] - targets[0]) / _count;
        }

        return (Math.Sqrt(rates), Math.Max(LeastSignal * Math.Sqrt(rates), Math.Sqrt(spread)));
    }

    /// <summary>Makes an entry of g the target, and returns how far it varies beyond round-off.</summary>
    private double LoadEntry(int entry)
    {
        double spread = 0;
        double[] targets = Fit.Targets;
        for (int k = 0; k < _count; k++)
        {
            targets[k] = _windows.Means(k)[_windows.FirstEntry + entry];
            spread = Math.Max(spread, Math.Abs(targets[k] - targets[0]));
        }

        return spread > 1e-12 * Math.Abs(targets[0]) ? spread : 0;
    }

    /// <summary>
    /// In a machine of second order, an acceleration depends most on its own position and speed. Early on the states move alike, and
    /// under noise only that tells their slopes apart.
    /// </summary>
    private void NarrowCouplings(int row)
    {
        ReadOnlySpan<double> g = _windows.Means(0)[_windows.FirstEntry.._windows.FirstRate];
        int position = Kinematics.PositionOf(row, g, _size.AsSpan(0, Draft.States));
        for (int j = 0; j < Draft.States && position >= 0; j++)
        {
            Fit.Width[j] *= j == row || j == position ? 1 : WidthOfCoupling;
        }
    }

    private void SetWidths(double effect, RowTerm[] curves)
    {
        Span<double> gradient = stackalloc double[Draft.States];
        Fit.SetCurves(curves, _count, effect);
        for (int slot = 0; slot < curves.Length; slot++)
        {
            _atSlot[_size.Length + slot] = curves[slot].HasCurve ? curves[slot].At(_windows.Features, _slot, gradient) : 0;
        }

        for (int term = 0; term < _size.Length; term++)
        {
            Fit.Width[term] = (effect / _size[term]) + 1e-100;
        }
    }

    private void Restart(SparseMap map)
    {
        map.Clear();
        _windows.Low.CopyTo(map.Low);
        _windows.High.CopyTo(map.High);
    }

    private void Store(SparseMap map, int row, ReadOnlySpan<double> coefficients, RowTerm[] curves)
    {
        for (int column = 0; column < _size.Length + curves.Length; column++)
        {
            if (coefficients[column] != 0)
            {
                RowTerm term = column < _size.Length ? new(column) : curves[column - _size.Length];
                map.Add(term.In(_windows.Features, row, coefficients[column]));
            }
        }
    }
}
