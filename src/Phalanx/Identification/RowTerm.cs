using Phalanx.Models;

namespace Phalanx.Identification;

/// <summary>A term of a row beyond the linear ones: one of the <see cref="Features"/>, or a curve, alone or times a state.</summary>
/// <param name="Feature">The feature; beside a curve it is a state, or -1 for none.</param>
/// <param name="Curve">The curve, if there is one.</param>
internal readonly record struct RowTerm(int Feature, Curve Curve = default)
{
    public bool HasCurve => Curve.Kind != CurveKind.None;

    /// <summary>The numbers that are fitted for it.</summary>
    public int Parameters => Curve.HasRate ? 2 : 1;

    /// <summary>Its mean over a window whose features have these means, and the slope of that in the curve's rate.</summary>
    public (double Mean, double Slope) Over(Features features, ReadOnlySpan<double> means)
    {
        if (!HasCurve)
        {
            return (means[Feature], 0);
        }

        // The curve is taken at two points, one standard deviation to each side, which is exact for a quadratic.
        int j = Curve.State;
        double center = means[j] + features.Origin[j], spread = features.Spread(means, j);
        (double factor, double lean) = Feature < 0 ? (1, 0) : (means[Feature], features.Covariance(means, j, Feature) / spread);
        (double above, double slopeAbove) = Curve.At(center + spread);
        (double below, double slopeBelow) = Curve.At(center - spread);
        return (
            ((above * (factor + lean)) + (below * (factor - lean))) / 2,
            ((slopeAbove * (center + spread) * (factor + lean)) + (slopeBelow * (center - spread) * (factor - lean))) / (2 * Curve.Rate));
    }

    /// <summary>For a term with a curve, writes its slope in each state and returns its value.</summary>
    public double At(Features features, ReadOnlySpan<double> state, Span<double> gradient)
    {
        (double value, double slope) = Curve.At(state[Curve.State]);
        double factor = Feature < 0 ? 1 : state[Feature] - features.Origin[Feature];
        gradient.Clear();
        gradient[Curve.State] = slope * factor;
        gradient[Math.Max(Feature, 0)] += Feature < 0 ? 0 : value;
        return value * factor;
    }

    public SparseMap.Term In(Features features, int row, double coefficient) =>
        new(row, Feature < 0 ? [] : features.FactorsOf(Feature), coefficient, Curve);
}
