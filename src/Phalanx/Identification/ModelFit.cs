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

    /// <summary>What there is to explain is taken as at least this share of the row's rate.</summary>
    private const double LeastSignal = 0.1;

    /// <summary>With fewer windows than this for each slope and the constant, any errors can look like noise.</summary>
    private const int WindowsPerSlope = 3;

    private readonly WindowStore _windows;
    private readonly Loan<RowFit> _rowFit;
    private readonly Loan<PlantModel> _draft;
    private readonly int[] _shape;
    private readonly double[][] _rows;
    private readonly double[] _size, _atSlot;

    /// <summary>
    /// The point of the data's box that is nearest the slot, beyond which a product keeps its slope; and the prior's slopes there.
    /// </summary>
    private readonly double[] _point, _priorSlopes;
    private readonly MidpointBias _bias;
    private readonly double _period;
    private int _count;

    public ModelFit(WindowStore windows, PlantModel model, Func<PlantModel> newDraft, double period, Depot? depot)
    {
        int n = model.States;
        _windows = windows;
        _period = period;
        Rounding = new(model.States);
        _rowFit = new(depot, new(windows.Features.Count, n, model.Inputs), () => new(windows, model.Inputs));
        _shape = new int[n];
        _rows = Dense.ToRows(new double[n * RowFit.Columns(windows.Features, model.Inputs)], n);
        _size = new double[windows.Features.Count];
        _atSlot = new double[windows.Features.Count];
        _point = new double[n];
        _priorSlopes = new double[n * n];
        _bias = new(windows, period, depot);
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

    /// <summary>Whether every row so far could be fitted.</summary>
    public bool Succeeded { get; private set; }

    private RowFit Fit => _rowFit.Value.On(_windows);

    /// <summary>The variance that rounding gives each state's readings. The fit is never surer than that.</summary>
    public Vec Rounding { get; }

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

        _windows.Features.Evaluate(slot, _atSlot);
        Draft.WholePriorJacobian(time, _point, _size, _priorSlopes);
        int work = _bias.Update(Draft, time, _size.AsSpan(0, n));
        Restart(Draft.Drift);
        Gains.Restart();
        _count = windows;
        Draft.FitError = 0;
        Succeeded = true;
        return work;
    }

    /// <summary>Returns the work done.</summary>
    public int ScoreLatency(int row) => Latency.Score(row, _rows[row], ErrorFilter.Shapes[_shape[row]]);

    /// <summary>Returns the work done, in the units of <see cref="Routine"/>.</summary>
    public int FitDrift(int row, bool isTrusted)
    {
        if (IsReconstructed && !IsActuated(row) && _windows.Means(_count - 1)[_windows.FirstPrior + row] != 0)
        {
            // The missing states were inferred through this row, so the data can say nothing about it.
            return 0;
        }

        int integrand = Draft.HasPrior || IsActuated(row) ? -1 : Kinematics.RateOf(row, _windows, _count, _period, Rounding[row]);
        bool hasPrior = integrand >= 0 || Draft.HasPrior;
        (double rate, double signal) = LoadDrift(row, integrand);
        double leastVariance = Rounding[row] / (_period * _period);
        SetWidths((hasPrior ? WidthBesidePrior : PriorWidth) * signal);

        // The errors of one fit show which filter suits them; if that is another, the row is fitted again.
        int work = 4 * _count * Draft.States;
        for (int attempt = 0, used = -1; attempt < 2 && used != _shape[row] && Succeeded; attempt++)
        {
            // Unless the errors have shown themselves as noise, they are the model's own, and its terms may not reach the slot.
            used = _shape[row];
            bool isNoisy = ErrorFilter.Shapes[used].HasNoise && _count > WindowsPerSlope * (Draft.States + 1);
            Fit.ExpectRest(isNoisy && !hasPrior ? _atSlot : null, (PriorWidth * signal) + 1e-100);
            Succeeded = Fit.Select(row, _count, ErrorFilter.Shapes[used], signal, isTrusted ? _rows[row] : [], leastVariance);
            _shape[row] = Succeeded ? Fit.LikeliestShape(IsReconstructed) : used;
            work += Fit.Work;
        }

        Succeeded = Succeeded && Fit.HandOverGains(Gains);
        if (Succeeded)
        {
            // A slope that is then dropped stays as uncertain as it was.
            Fit.SlopeCovariance(_point, _priorSlopes.AsSpan(row * Draft.States), Draft.SlopeCovariance(row));
            Succeeded = Fit.Finish();
        }

        if (Succeeded)
        {
            Shift(_rows[row], integrand, -1);
            double origin = integrand < 0 ? 0 : _windows.Features.Origin[integrand];

            // A prior, and a row of a trusted model, stay as they are unless the evidence for the new row outweighs the noise.
            bool isIntegral = integrand >= 0 && Fit.IsNearlyAsGood(origin);
            if (isIntegral || (hasPrior && !Fit.Beats([])))
            {
                Array.Clear(_rows[row]);
            }
            else if (!isTrusted || Fit.Beats(_rows[row]))
            {
                Fit.Coefficients.CopyTo(_rows[row], 0);
            }

            (double constant, double error) = Fit.Complete(_rows[row]);
            bool keepsPrior = isIntegral || (hasPrior && Dense.MaxAbs(_rows[row]) == 0 && !Fit.IsEvident(constant - origin));
            Draft.Drift.Constant[row] = keepsPrior ? origin : constant;
            Shift(_rows[row], integrand, 1);
            Store(Draft.Drift, row, _rows[row]);
            Draft.PriorShare[row] = 1 + _rows[row][Fit.ShareColumn];
            Draft.FitError = Math.Max(Draft.FitError, rate > 0 ? error / rate : 0);
        }

        _rowFit.Return();
        return work;
    }

    /// <summary>Begins the fit of g, unless no entry of it has changed.</summary>
    public bool BeginInputMatrix()
    {
        bool varies = false;
        for (int entry = 0; entry < Draft.States * Draft.Inputs && !varies; entry++)
        {
            varies = LoadEntry(entry) > 0;
        }

        if (varies)
        {
            Restart(Draft.InputMatrix);
            _windows.High.CopyTo(Draft.InputMatrix.Reach);
            Dense.AddScaled(Draft.InputMatrix.Reach, -1, _windows.Low);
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
            SetWidths(PriorWidth * signal);
            Fit.ExpectRest(null);
            if (Fit.Select(row: -1, _count, ErrorFilter.Shapes[0], signal, earlier: []) && Fit.Finish())
            {
                Store(Draft.InputMatrix, entry, Fit.Coefficients);
            }

            work = Fit.Work;
        }

        _rowFit.Return();
        return work;
    }

    /// <summary>Drops what only this fit needed.</summary>
    public void End() => _bias.Forget();

    /// <summary>Drops what only a run of fits needs.</summary>
    public void Stow() => _draft.Drop();

    private static void Shift(double[] coefficients, int term, double change)
    {
        if (term >= 0)
        {
            coefficients[term] += change;
        }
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
            targets[k] = rate[row] + _bias[k, row] - means[_windows.FirstPrior + row]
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

    private void SetWidths(double effect)
    {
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

    private void Store(SparseMap map, int row, ReadOnlySpan<double> coefficients)
    {
        for (int term = 0; term < _size.Length; term++)
        {
            if (coefficients[term] != 0)
            {
                map.Add(new(row, _windows.Features.FactorsOf(term), coefficients[term]));
            }
        }
    }
}
