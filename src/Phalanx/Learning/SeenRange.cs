using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>The box that χ has been seen in, and starts inside it from which a policy is judged. The first is where χ really began.</summary>
internal sealed class SeenRange
{
    /// <summary>A better policy takes another path, so it is given this share of the range to spare on each side.</summary>
    private const double Spare = 0.25;

    /// <summary>The real start counts as this share of all.</summary>
    private const double ShareOfFirst = 0.25;

    /// <summary>As shares of the box. Some starts lie beyond it, so that a policy is also judged where its grown terms fade.</summary>
    private static readonly double[] Radii = [1.4, 0.8, 0.5, 1, 0.15, 1.4, 0.8, 0.3];
    private readonly int _states;
    private readonly double[] _directions;
    private readonly double[] _least;
    private readonly double[] _greatest;
    private readonly double[] _starts;
    private bool _hasBegun;

    public SeenRange(int states, SeededRandom random)
    {
        _states = states;
        Count = 15 + (4 * states);
        _directions = new double[Count * states];
        for (int k = 1; k < Count; k += 2)
        {
            // In opposite pairs, on the faces of the unit cube.
            Span<double> direction = _directions.AsSpan(k * states, states);
            random.Direction(direction);
            Dense.SetScaled(direction, Radii[k / 2 % Radii.Length] / Dense.MaxAbs(direction), direction);
            Dense.SetScaled(_directions.AsSpan((k + 1) * states, states), -1, direction);
        }

        _least = new double[states];
        _greatest = new double[states];
        _starts = new double[Count * states];
        First = new double[states];
        Low = new double[states];
        High = new double[states];
    }

    public int Count { get; }

    public double[] First { get; }

    /// <summary>The box as it was last fixed. Likewise the next.</summary>
    public double[] Low { get; }

    public double[] High { get; }

    public ReadOnlySpan<double> Start(int index) => _starts.AsSpan(index * _states, _states);

    public double Share(int index) => index == 0 ? ShareOfFirst : (1 - ShareOfFirst) / (Count - 1);

    public void Observe(ReadOnlySpan<double> chi)
    {
        if (!_hasBegun)
        {
            chi.CopyTo(First);
            _hasBegun = true;
        }

        Include(chi);
    }

    public void Include(ReadOnlySpan<double> chi)
    {
        for (int j = 0; j < _states; j++)
        {
            _least[j] = Math.Min(_least[j], chi[j]);
            _greatest[j] = Math.Max(_greatest[j], chi[j]);
        }
    }

    /// <summary>Fixes the box and the starts. They stay within the operating region, which takes no notice of a wild sample.</summary>
    public void Fix(LocalModel model)
    {
        for (int j = 0; j < _states; j++)
        {
            double extent = model.Extent[j];
            double least = Math.Clamp(_least[j], -extent, -Spare * extent), greatest = Math.Clamp(_greatest[j], Spare * extent, extent);
            Low[j] = least - (Spare * extent);
            High[j] = greatest + (Spare * extent);
            _starts[j] = Math.Clamp(First[j], least, greatest);
            for (int at = _states + j; at < _starts.Length; at += _states)
            {
                _starts[at] = _directions[at] * (_directions[at] > 0 ? High[j] : -Low[j]);
            }
        }
    }
}
