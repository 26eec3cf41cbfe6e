using Phalanx.Numerics;

namespace Phalanx.Models;

/// <summary>
/// A local model in outline: G, the region, and the drift at the ends of the region's axes. It tells a real change from a refit.
/// </summary>
internal sealed class ModelSketch(int states, int inputs)
{
    /// <summary>
    /// A roll-out cannot tell a change in the dynamics below this share, or a region that is wider by less than this factor.
    /// </summary>
    private const double LeastChange = 0.02, LeastWidening = 1.25;

    private readonly double[] _drifts = new double[2 * states * states], _extent = new double[states], _g = new double[states * inputs];

    /// <summary>Takes the model's outline, and returns true, if it differs from the last one taken.</summary>
    public bool TryRedraw(LocalModel model)
    {
        if (Resembles(model))
        {
            return false;
        }

        model.Extent.Span.CopyTo(_extent);
        model.G.CopyTo(_g, 0);
        for (int end = 0; end < 2 * states; end++)
        {
            WriteDrift(model, end, _drifts.AsSpan(end * states, states));
        }

        return true;
    }

    private bool Resembles(LocalModel model)
    {
        Span<double> drift = stackalloc double[states];
        double change = 0, size = 0;
        for (int end = 0; end < 2 * states; end++)
        {
            WriteDrift(model, end, drift);
            size += model.Radius(drift);
            Dense.AddScaled(drift, -1, _drifts.AsSpan(end * states));
            change += model.Radius(drift);
        }

        bool isSame = change < LeastChange * size;
        for (int at = 0; at < _g.Length; at++)
        {
            isSame &= Math.Abs(model.G[at] - _g[at]) <= LeastChange * Math.Abs(model.G[at])
                && model.Extent[at % states] < LeastWidening * _extent[at % states];
        }

        return isSame;
    }

    private void WriteDrift(LocalModel model, int end, Span<double> drift)
    {
        Span<double> point = stackalloc double[states];
        point[end / 2] = (end % 2 == 0 ? 1 : -1) * _extent[end / 2];
        model.ErrorDrift(point, drift);
    }
}
