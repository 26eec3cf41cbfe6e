using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Tries sets of terms on a sample of one row's windows, by plain least squares beside the constant, the slopes and the known inputs. It
/// fits each curve's rate by Gauss and Newton's method, so the states' units do not matter.
/// </summary>
internal sealed class TermTrial
{
    /// <summary>The windows in the sample: over twice the numbers that can be fitted to it.</summary>
    public const int MostSamples = 48;

    /// <summary>A rate moves by at most this share in a step, and at most so often.</summary>
    private const double LongestMove = 0.3;
    private const int MostMoves = 6;

    /// <summary>The moves end when they promise to leave more than this share of the error.</summary>
    private const double Converged = 0.9;

    /// <summary>Times the largest value of its state, a rate stays between these. A slower curve is a polynomial.</summary>
    private const double Slowest = 0.3, Fastest = 30;

    /// <summary>The curves that a search starts from, with their rates times the largest value of the state.</summary>
    private static readonly (CurveKind Kind, double Reach)[] Starts =
    [
        (CurveKind.Abs, 0), (CurveKind.Tanh, 1), (CurveKind.Tanh, 2.5), (CurveKind.Tanh, 6), (CurveKind.Exp, 2), (CurveKind.Exp, -2),
        .. new[] { 1.2, 2.4, 3.6, 4.8, 6 }.SelectMany(reach => new[] { (CurveKind.Sin, reach), (CurveKind.Cos, reach) }),
    ];
    private readonly GramSchmidt _basis;
    private readonly double[] _means, _reach, _coefficients, _grid;
    private readonly double[] _targets = new double[MostSamples], _residual = new double[MostSamples], _column = new double[MostSamples];
    private readonly double[] _slopes = new double[TermSet.Capacity * MostSamples];
    private Features _features;
    private int _fixedColumns;

    public TermTrial(Features features, int inputs)
    {
        int n = features.States, columns = n + inputs + 2 + (2 * TermSet.Capacity);
        _features = features;
        _basis = new(columns, MostSamples);
        _means = new double[(MostSamples + 1) * features.Count];
        _reach = new double[n];
        _coefficients = new double[columns];
        _grid = new double[n * Starts.Length * (n + 1) * MostSamples];
    }

    public int Samples => _basis.Length;

    /// <summary>The samples beyond the numbers that are always fitted.</summary>
    public int Spare => Samples - _fixedColumns;

    /// <summary>The terms that can be added: the products, and each start of a curve, alone and times each state.</summary>
    public int Candidates => Products + (_grid.Length / MostSamples);

    /// <summary>The work since it was last taken, in the units of <see cref="Routine"/>.</summary>
    private int Work { get; set; }

    private int Products => _features.Count - _features.States;

    public int TakeWork()
    {
        (int work, Work) = (Work, 0);
        return work;
    }

    /// <summary>Takes a sample of the windows for one of a fit's rows. Returns the root mean square of what is to be explained.</summary>
    public double Load(WindowStore windows, ModelFit fit, int row)
    {
        _features = windows.Features;
        (_basis.Length, _basis.Count) = (Math.Min(windows.Count, MostSamples), 0);
        int n = _features.States, m = (windows.FirstEntry - windows.FirstPush) / n;
        int WindowOf(int sample) => sample * (windows.Count - 1) / (Samples - 1);
        for (int i = 0; i < Samples; i++)
        {
            windows.Means(WindowOf(i))[.._features.Count].CopyTo(Means(i));
            _targets[i] = fit.ValueOf(row, WindowOf(i));
        }

        // The constant and the slopes; and in a row of the drift, each input's push and the prior.
        for (int k = -1; k < (row < n ? n + m + 1 : n); k++)
        {
            int place = k < n ? k : k < n + m ? windows.FirstPush + (row * m) + k - n : windows.FirstPrior + row;
            for (int i = 0; i < Samples; i++)
            {
                _column[i] = k < 0 ? 1 : windows.Means(WindowOf(i))[place];
            }

            _basis.Add(_column);
        }

        for (int j = 0; j < n; j++)
        {
            _reach[j] = Math.Max(Math.Max(-windows.Low[j], windows.High[j]), 1e-100);
        }

        fit.AtSlot[.._features.Count].CopyTo(Means(MostSamples));
        _fixedColumns = _basis.Count;
        Work += Samples * (200 + _features.Count + (2 * _fixedColumns * _fixedColumns));
        return Dense.Norm(_targets.AsSpan(0, Samples)) / Math.Sqrt(Samples);
    }

    /// <summary>Works out the columns of the curves of one state. Call it for each before <see cref="Rank"/>.</summary>
    public void Tabulate(int state)
    {
        int n = _features.States;
        for (int i = 0; i < Samples; i++)
        {
            ReadOnlySpan<double> means = Means(i);
            double center = means[state] + _features.Origin[state], spread = _features.Spread(means, state);
            for (int start = 0; start < Starts.Length; start++)
            {
                int first = ((state * Starts.Length) + start) * (n + 1);
                Curve curve = Candidate(Products + first).Curve;
                double above = curve.At(center + spread).Value / 2, below = curve.At(center - spread).Value / 2;
                _grid[(first * MostSamples) + i] = above + below;
                for (int k = 0; k < n; k++)
                {
                    double lean = _features.Covariance(means, state, k) / spread;
                    _grid[((first + 1 + k) * MostSamples) + i] = ((above + below) * means[k]) + ((above - below) * lean);
                }
            }
        }

        Work += Samples * Starts.Length * (50 + (5 * n));
    }

    public RowTerm Candidate(int index)
    {
        int n = _features.States;
        if (index < Products)
        {
            return new(n + index);
        }

        (int curve, int factor) = Math.DivRem(index - Products, n + 1);
        (int state, int start) = Math.DivRem(curve, Starts.Length);
        (CurveKind kind, double reach) = Starts[start];
        return new(factor - 1, new(kind, state, kind == CurveKind.Abs ? 1 : reach / _reach[state]));
    }

    /// <summary>Writes what each candidate would take from the squared error of a set, whose rates may move.</summary>
    public void Rank(TermSet set, Span<double> gains)
    {
        Fit(set);
        Linearize(set);
        for (int index = 0; index < Candidates; index++)
        {
            for (int i = 0; i < Samples && index < Products; i++)
            {
                _column[i] = Means(i)[_features.States + index];
            }

            // A curve of a state that stays far from zero would have a phase or an edge that nothing determines.
            bool isOffered = index < Products || _features.Origin[Candidate(index).Curve.State] == 0;
            ReadOnlySpan<double> column = index < Products ? _column : _grid.AsSpan((index - Products) * MostSamples);
            gains[index] = isOffered ? _basis.Gain(column, _residual) : 0;
        }

        Work += Candidates * (2 + _basis.Count) * (4 + (Samples / 6));
    }

    /// <summary>Fits a set's coefficients as its rates stand, and writes them and its error into it.</summary>
    public void Fit(TermSet set)
    {
        _basis.Count = _fixedColumns;
        for (int k = 0; k < set.Count; k++)
        {
            for (int i = 0; i < Samples; i++)
            {
                (_column[i], _slopes[(k * MostSamples) + i]) = set.Terms[k].Over(_features, Means(i));
            }

            _basis.Add(_column);
            Work += Samples * (_basis.Count + (set.Terms[k].HasCurve ? 60 : 5));
        }

        set.Error = Solve();
        _coefficients.AsSpan(_fixedColumns, set.Count).CopyTo(set.Coefficients);
        set.AtSlot = _coefficients[0] + Dense.Dot(_coefficients.AsSpan(1, _features.States), Means(MostSamples));
        for (int k = 0; k < set.Count; k++)
        {
            set.AtSlot += set.Coefficients[k] * set.Terms[k].Over(_features, Means(MostSamples)).Mean;
        }
    }

    /// <summary>Fits its rates too. The <paramref name="spare"/> set is work space.</summary>
    public void Refine(TermSet set, TermSet spare)
    {
        Span<double> moves = stackalloc double[set.Count];
        Fit(set);
        for (int move = 0; move < MostMoves && set.Parameters > set.Count && Linearize(set) < Converged * set.Error; move++)
        {
            for (int k = 0, column = _fixedColumns + set.Count; k < set.Count; k++)
            {
                Curve curve = set.Terms[k].Curve;
                moves[k] = curve.HasRate ? _coefficients[column++] / (_coefficients[_fixedColumns + k] * curve.Rate) : 0;
            }

            double share = Math.Min(LongestMove / Dense.MaxAbs(moves), 1);
            spare.CopyFrom(set);
            for (int k = 0; k < set.Count; k++)
            {
                Curve curve = set.Terms[k].Curve;
                double reach = Math.Clamp(Math.Abs(curve.Rate) * _reach[curve.State] * (1 + (share * moves[k])), Slowest, Fastest);
                spare.Terms[k] = curve.HasRate
                    ? set.Terms[k] with { Curve = curve with { Rate = Math.CopySign(reach / _reach[curve.State], curve.Rate) } }
                    : set.Terms[k];
            }

            Fit(spare);
            if (!(spare.Error < set.Error))
            {
                break;
            }

            set.CopyFrom(spare);
        }
    }

    /// <summary>The features' means in a sample; after the last there can be, their values at the slot.</summary>
    private Span<double> Means(int sample) => _means.AsSpan(sample * _features.Count, _features.Count);

    /// <summary>Adds the slopes in the rates to the last fit, and returns the error that is then left.</summary>
    private double Linearize(TermSet set)
    {
        for (int k = 0; k < set.Count; k++)
        {
            if (set.Terms[k].Curve.HasRate)
            {
                _basis.Add(_slopes.AsSpan(k * MostSamples));
                Work += Samples * _basis.Count;
            }
        }

        return Solve();
    }

    private double Solve()
    {
        _targets.CopyTo(_residual, 0);
        Work += Samples * _basis.Count;
        return _basis.Solve(_residual, _coefficients) / Math.Sqrt(Math.Max(Samples - _basis.Count, 1));
    }
}
