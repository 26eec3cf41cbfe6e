using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// Least squares on windows, through sums of outer products of the rows [1, η, u, ẋ]. Each column is first centred and scaled
/// to unit variance, which keeps the sums well conditioned whatever the units.
/// </summary>
internal sealed class WindowMoments
{
    /// <summary>A column that varies by less than this share of its size is constant but for round-off.</summary>
    private const double Resolution = 1e-11;
    private const string Unfittable = "The windows hold numbers too large or too small to fit.";
    private const double Ridge = 1e-13;
    private readonly IntegralWindows _windows;
    private readonly InputHold _hold;
    private readonly double[] _row;
    private readonly double[] _mean;
    private readonly double _totalWeight;

    public WindowMoments(IntegralWindows windows, InputHold hold)
    {
        _windows = windows;
        _hold = hold;
        Regressors = 1 + windows.Features + windows.Inputs;
        Width = Regressors + windows.States;
        _row = new double[Width];
        _mean = new double[Width];
        Spread = new double[Width];
        for (int index = 0; index < windows.Count; index++)
        {
            _totalWeight += windows[index].Weight;
            Dense.Blend(_mean, _mean, Raw(index), windows[index].Weight / _totalWeight);
        }

        for (int index = 0; index < windows.Count; index++)
        {
            Raw(index);
            for (int k = 1; k < Width; k++)
            {
                Spread[k] += windows[index].Weight / _totalWeight * (_row[k] - _mean[k]) * (_row[k] - _mean[k]);
            }
        }

        for (int k = 1; k < Width; k++)
        {
            Spread[k] = Math.Sqrt(Spread[k]) > Resolution * Math.Abs(_mean[k]) ? Math.Sqrt(Spread[k]) : 0;
        }

        All = new double[Width * Width];
        for (int index = 0; index < windows.Count; index++)
        {
            Add(All, index, 1);
        }
    }

    /// <summary>The number of columns of [1, η, u].</summary>
    public int Regressors { get; }

    public int Width { get; }

    /// <summary>The standard deviation of each column; exactly 0 if it is constant.</summary>
    public double[] Spread { get; }

    /// <summary>The lower triangle of the sums over all windows: the columns' correlations.</summary>
    public double[] All { get; }

    /// <summary>Adds a window to a set of sums or, with a sign of -1, takes it out.</summary>
    public void Add(Span<double> sums, int index, double sign)
    {
        Raw(index);
        for (int k = 1; k < Width; k++)
        {
            _row[k] = Spread[k] > 0 ? (_row[k] - _mean[k]) / Spread[k] : 0;
        }

        double weight = sign * _windows[index].Weight / _totalWeight;
        for (int k = 0; k < Width; k++)
        {
            Dense.AddScaled(sums.Slice(k * Width, k + 1), weight * _row[k], _row);
        }
    }

    /// <summary>The regressors' part of the sums, factored with the least ridge that makes it definite.</summary>
    public Cholesky Factor(ReadOnlySpan<double> sums)
    {
        Cholesky cholesky = new(Regressors);
        double[] normal = new double[Regressors * Regressors];
        for (int k = 0; k < Regressors; k++)
        {
            sums.Slice(k * Width, k + 1).CopyTo(normal.AsSpan(k * Regressors));
        }

        for (double ridge = Ridge; ridge < 1; ridge *= 100)
        {
            Dense.AddToDiagonal(normal, Regressors, ridge);
            if (cholesky.Factor(normal, Regressors))
            {
                return cholesky;
            }
        }

        throw new ArithmeticException(Unfittable);
    }

    /// <summary>The model that fits a set of sums best, in the user's units.</summary>
    public LiftedModel Solve(ReadOnlySpan<double> sums)
    {
        Regression regression = new(Width, Regressors);
        Sums data = new([.. sums], Width);
        int states = _windows.States, features = _windows.Features, inputs = _windows.Inputs;
        LiftedModel model = new(new double[states], new double[states * features], new double[states * inputs]);
        for (int i = 0; i < states; i++)
        {
            int target = Regressors + i;
            Span<double> row = Fit(regression, data, target).Coefficients;
            for (int k = 1; k < Regressors; k++)
            {
                row[k] = Spread[k] > 0 ? row[k] * Spread[target] / Spread[k] : 0;
            }

            model.Constant[i] = _mean[target] + (row[0] * Spread[target]) - Dense.Dot(row[1..], _mean.AsSpan(1));
            row.Slice(1, features).CopyTo(model.A.AsSpan(i * features));
            row[(1 + features)..].CopyTo(model.B.AsSpan(i * inputs));
        }

        return model;
    }

    /// <summary>The share of the variance of each state's rate that the best fit to some sums leaves; by default, to all.</summary>
    public double[] Unexplained(double[]? sums = null)
    {
        Regression regression = new(Width, Regressors);
        return [.. Enumerable.Range(Regressors, _windows.States)
            .Select(target => Spread[target] > 0 ? Fit(regression, new(sums ?? All, Width), target).Error : 1)];
    }

    /// <summary>The share of it that those sums hold.</summary>
    public double[] Motion(double[] sums) => [.. Enumerable.Range(Regressors, _windows.States).Select(k => sums[k * (Width + 1)])];

    /// <summary>Fits on all the regressors, under the least ridge that makes their sums definite.</summary>
    private Regression Fit(Regression regression, Sums data, int target)
    {
        regression.Begin(data, target, _windows.Count);
        Array.Fill(regression.Prior, 1);
        for (int column = 0; column < Regressors; column++)
        {
            regression.Add(column);
        }

        for (double ridge = Ridge; ridge < 1; ridge *= 100)
        {
            if (regression.Solve(variance: ridge))
            {
                return regression;
            }
        }

        throw new ArithmeticException(Unfittable);
    }

    private double[] Raw(int index)
    {
        _row[0] = 1;
        _windows.MeanFeatures(index).CopyTo(_row.AsSpan(1));
        _windows.MeanInput(index, _hold).CopyTo(_row.AsSpan(1 + _windows.Features));
        _windows.MeanRate(index).CopyTo(_row.AsSpan(Regressors));
        return _row;
    }

    private sealed class Sums(double[] lowerTriangle, int width) : IMoments
    {
        public void Squares(Span<double> squares)
        {
            for (int k = 0; k < width; k++)
            {
                squares[k] = lowerTriangle[k * (width + 1)];
            }
        }

        public void Products(int column, Span<double> products)
        {
            for (int k = 0; k < width; k++)
            {
                products[k] = lowerTriangle[(Math.Max(k, column) * width) + Math.Min(k, column)];
            }
        }
    }
}
