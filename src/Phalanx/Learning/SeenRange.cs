using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// The box that χ has been seen in, and starts inside it from which a policy is judged. The first is where χ really began.
/// </summary>
internal sealed class SeenRange(int states, SeededRandom random)
{
    /// <summary>A better policy takes another path, so it is given this share of the range to spare on each side.</summary>
    private const double Spare = 0.25;

    /// <summary>The starts: enough to cover a plane, and more for each state. Each costs a roll-out in every score.</summary>
    private const int FewestStarts = 15, StartsPerState = 4;

    /// <summary>The real start counts as this share of all.</summary>
    private const double ShareOfFirst = 0.25;

    /// <summary>As shares of the box. Some starts lie beyond it, so that a policy is also judged where its grown terms fade.</summary>
    private static ReadOnlySpan<double> Radii => [1.4, 0.8, 0.5, 1, 0.15, 1.4, 0.8, 0.3];
    private readonly Directions _directions = new(random);
    private readonly double[] _least = new double[states];
    private readonly double[] _greatest = new double[states];
    private readonly double[] _firstStart = new double[states];
    private readonly double[] _start = new double[states];
    private bool _hasBegun;

    public int Count => FewestStarts + (StartsPerState * states);

    public double[] First { get; } = new double[states];

    /// <summary>The box as it was last fixed. Likewise the next.</summary>
    public double[] Low { get; } = new double[states];

    public double[] High { get; } = new double[states];

    /// <summary>Valid until the next call. After the first they come in opposite pairs, on the faces of a box of their own size.</summary>
    public ReadOnlySpan<double> Start(int index)
    {
        if (index == 0)
        {
            return _firstStart;
        }

        int pair = (index - 1) / 2;
        _directions.Write(pair, _start);
        double factor = (index % 2 == 1 ? 1 : -1) * Radii[pair % Radii.Length] / Dense.MaxAbs(_start);
        for (int j = 0; j < states; j++)
        {
            _start[j] *= factor * (factor * _start[j] > 0 ? High[j] : -Low[j]);
        }

        return _start;
    }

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
        for (int j = 0; j < states; j++)
        {
            _least[j] = Math.Min(_least[j], chi[j]);
            _greatest[j] = Math.Max(_greatest[j], chi[j]);
        }
    }

    /// <summary>Fixes the box and the starts. They stay within the operating region, which takes no notice of a wild sample.</summary>
    public void Fix(LocalModel model)
    {
        for (int j = 0; j < states; j++)
        {
            double extent = model.Extent[j];
            double least = Math.Clamp(_least[j], -extent, -Spare * extent), greatest = Math.Clamp(_greatest[j], Spare * extent, extent);
            Low[j] = least - (Spare * extent);
            High[j] = greatest + (Spare * extent);
            _firstStart[j] = Math.Clamp(First[j], least, greatest);
        }
    }
}
