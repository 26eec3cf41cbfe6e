using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// The integral windows Δx - ∫gu = c·T + A∫x + (coefficients)·∫products, kept as weighted sums of outer products so that memory
/// is fixed. A row of such a sum is [1, x - x(0), products, drift], each a mean over its window.
/// </summary>
internal sealed class DriftStatistics
{
    private const int LongestWindow = 8;
    private readonly int _states;
    private readonly Monomials _monomials;
    private readonly double[] _sample;
    private readonly double[] _window;
    private readonly double[] _recent;
    private readonly double[] _rateSquares;
    private double _windowRadius;
    private int _windowSteps;
    private int _recentWindows;

    public DriftStatistics(int states)
    {
        _states = states;
        _monomials = Monomials.Of(states, states <= 6 ? 3 : states <= 12 ? 2 : 1);
        Width = 1 + _monomials.Count + states;
        _sample = new double[Width];
        _window = new double[Width];
        _recent = new double[Width * Width];
        Earlier = new double[Width * Width];
        Latest = new double[Width * Width];
        Origin = new double[states];
        Low = new double[states];
        High = new double[states];
        _rateSquares = new double[states];
    }

    public int Width { get; }

    /// <summary>The column of the first row of the drift.</summary>
    public int FirstTarget => Width - _states;

    /// <summary>The sums up to the cut before last; lower triangle.</summary>
    public double[] Earlier { get; }

    /// <summary>The sums between the last two cuts; lower triangle.</summary>
    public double[] Latest { get; }

    public double[] Origin { get; }

    public double[] Low { get; }

    public double[] High { get; }

    public long Steps { get; private set; }

    /// <summary>The number of windows up to the last cut.</summary>
    public int Windows { get; private set; }

    public int[] FactorsOf(int column) => _monomials.Factors[column - 1];

    /// <summary>The root mean square of a measured ẋ.</summary>
    public double TypicalRate(int row) => Math.Sqrt(_rateSquares[row] / Steps);

    public void Add(LocalView view, double radius)
    {
        if (Steps++ == 0)
        {
            view.MidState.CopyTo(Origin, 0);
            view.MidState.CopyTo(Low, 0);
            view.MidState.CopyTo(High, 0);
        }

        _sample[0] = 1;
        view.MidState.CopyTo(_sample, 1);
        _monomials.Expand(_sample.AsSpan(1));
        view.StateDrift.CopyTo(_sample, FirstTarget);
        for (int j = 0; j < _states; j++)
        {
            _sample[1 + j] -= Origin[j];
            Low[j] = Math.Min(Low[j], view.MidState[j]);
            High[j] = Math.Max(High[j], view.MidState[j]);
            _rateSquares[j] += view.StateRate[j] * view.StateRate[j];
        }

        Dense.AddScaled(_window, 1, _sample);
        _windowRadius += radius;

        // Windows start one step long, so that there is soon enough of them, and lengthen to average noise out.
        if (++_windowSteps >= Math.Min(1 + (Steps / (4 * (_states + 1))), LongestWindow))
        {
            CloseWindow();
        }
    }

    /// <summary>Starts a new block. The blocks before it keep only a share of their weight.</summary>
    public void Cut(double memory)
    {
        Dense.AddScaled(Earlier, 1, Latest);
        Dense.SetScaled(Earlier, memory, Earlier);
        _recent.CopyTo(Latest, 0);
        Array.Clear(_recent);
        Windows += _recentWindows;
        _recentWindows = 0;
    }

    private void CloseWindow()
    {
        // Weighting by 1/radius² fits relative errors, so the model ends up accurate near the slot.
        double radius = _windowRadius / _windowSteps;
        double weight = 1 / (_windowSteps * ((radius * radius) + 0.01));
        for (int i = 0; i < Width; i++)
        {
            Dense.AddScaled(_recent.AsSpan(i * Width, i + 1), weight * _window[i], _window);
        }

        Array.Clear(_window);
        (_windowRadius, _windowSteps) = (0, 0);
        _recentWindows++;
    }
}
