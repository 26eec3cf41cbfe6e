using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// The integral windows Δx - ∫gu = c·T + A∫x + (coefficients)·∫products, kept as weighted sums of outer products so that memory
/// is fixed. A row of such a sum is [1, x - x(0), products, ẋ, drift], each a mean over its window.
/// </summary>
internal sealed class DriftStatistics
{
    private const int LongestWindow = 8;

    /// <summary>The noise that may be left in a smoothed row, as a share of its typical rate.</summary>
    private const double BearableNoise = 0.007;
    private readonly int _states;
    private readonly Monomials _monomials;
    private readonly double[] _sample;
    private readonly double[] _smoothed;
    private readonly double[] _lastDrift;
    private readonly double[] _lastChange;
    private readonly double[] _noiseSquares;
    private readonly double[] _window;
    private readonly double[] _recent;
    private readonly double[] _rateSquares;
    private double _windowRadius;
    private int _windowSteps;
    private int _recentWindows;
    private int _glitches;

    public DriftStatistics(int states, bool isLifted)
    {
        _states = states;
        _monomials = Monomials.Of(states, !isLifted || states > 12 ? 1 : states > 6 ? 2 : 3);
        Width = 1 + _monomials.Count + (2 * states);
        _sample = new double[Width];
        _smoothed = new double[Width];
        _lastDrift = new double[states];
        _lastChange = new double[states];
        _noiseSquares = new double[states];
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

    /// <summary>The column of the first component of ẋ, which follows the last product.</summary>
    public int FirstRate => Width - (2 * _states);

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
        _glitches = IsGlitch(view) ? _glitches + 1 : 0;
        if (_glitches is 1 or 2)
        {
            return;
        }

        if (Steps++ == 0)
        {
            view.MidState.CopyTo(Origin, 0);
            view.MidState.CopyTo(Low, 0);
            view.MidState.CopyTo(High, 0);
        }

        _sample[0] = 1;
        view.MidState.CopyTo(_sample, 1);
        _monomials.Expand(_sample.AsSpan(1));
        view.StateRate.CopyTo(_sample, FirstRate);
        view.StateDrift.CopyTo(_sample, FirstTarget);
        for (int j = 0; j < _states; j++)
        {
            _sample[1 + j] -= Origin[j];
            Low[j] = Math.Min(Low[j], view.MidState[j]);
            High[j] = Math.Max(High[j], view.MidState[j]);
            _rateSquares[j] += view.StateRate[j] * view.StateRate[j];
        }

        Dense.Blend(_smoothed, _smoothed, _sample, Smoothing(view.StateDrift));
        Dense.AddScaled(_window, 1, _smoothed);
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

    /// <summary>
    /// The gain of a low-pass filter on whole rows, which leaves the equation true. Measurement noise reaches the drift as a first
    /// difference, and the filter turns that back into the white noise that least squares expects.
    /// </summary>
    private double Smoothing(ReadOnlySpan<double> drift)
    {
        double noisiest = 0;
        for (int j = 0; j < _states; j++)
        {
            double change = drift[j] - _lastDrift[j], bend = change - _lastChange[j];
            (_lastDrift[j], _lastChange[j]) = (drift[j], change);
            _noiseSquares[j] += Steps > 2 ? bend * bend / 20 : 0;
            noisiest = Math.Max(noisiest, _rateSquares[j] > 0 ? _noiseSquares[j] / _rateSquares[j] : 0);
        }

        return Steps <= 2 ? 0.05 : Math.Clamp(BearableNoise / Math.Sqrt(noisiest), 0.02, 1);
    }

    /// <summary>One wild reading spoils the two steps around it. Anything that lasts longer is taken as real.</summary>
    private bool IsGlitch(LocalView view)
    {
        bool isWild = false;
        for (int j = 0; j < _states && Steps > 3; j++)
        {
            isWild |= view.StateDrift[j] * view.StateDrift[j] * Steps > 2500 * _rateSquares[j];
        }

        return isWild;
    }

    private void CloseWindow()
    {
        // Nearer windows weigh more, so that the model ends up accurate at the slot.
        double radius = _windowRadius / _windowSteps;
        double weight = 1 / (_windowSteps * ((radius * radius) + 0.1));
        for (int i = 0; i < Width; i++)
        {
            Dense.AddScaled(_recent.AsSpan(i * Width, i + 1), weight * _window[i], _window);
        }

        Array.Clear(_window);
        (_windowRadius, _windowSteps) = (0, 0);
        _recentWindows++;
    }
}
