using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// How far each component of χ has been seen to reach. Every length in the controller is measured against this, which is why
/// units do not matter.
/// </summary>
internal sealed class OperatingRegion(int states)
{
    /// <summary>Inside this share of the region, disturbances and noise drown what χ says about the dynamics.</summary>
    public const double TerminalRadius = 0.03;
    private readonly double[] _peak = new double[states];

    /// <summary>The half-axes; always above 0.</summary>
    public double[] Extent { get; } = [.. Enumerable.Repeat(1.0, states)];

    public double[] Farthest { get; } = new double[states];

    public void Include(ReadOnlySpan<double> chi)
    {
        bool grew = false;
        for (int j = 0; j < states; j++)
        {
            grew |= Math.Abs(chi[j]) > _peak[j];
            _peak[j] = Math.Max(_peak[j], Math.Abs(chi[j]));
        }

        if (!grew)
        {
            return;
        }

        // A component that has never moved has no scale of its own yet.
        double largest = Dense.MaxAbs(_peak);
        for (int j = 0; j < states; j++)
        {
            Extent[j] = _peak[j] > 1e-12 * largest ? _peak[j] : 1e-3 * largest;
        }

        if (Radius(chi) > Radius(Farthest))
        {
            chi.CopyTo(Farthest);
        }
    }

    public double Radius(ReadOnlySpan<double> chi) => Dense.ScaledNorm(chi, Extent);
}
