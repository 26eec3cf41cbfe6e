using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>
/// The terms that a quadratic critic has grown: every monomial of z from degree 3 to <see cref="Degree"/>, where zⱼ is χⱼ over the
/// larger of -Low and High. Outside the box from Low to High, their gradient is that of the nearest point of the box, and fades in
/// a straight line to nothing over a quarter of the box's width.
/// </summary>
public sealed record GrownTerms
{
    private readonly ByValue<double[]> _weights;
    private readonly ByValue<double[]> _low;
    private readonly ByValue<double[]> _high;

    /// <summary>The highest degree.</summary>
    public required int Degree { get; init; }

    /// <summary>One for each monomial, by degree and then in dictionary order: z₁³, z₁²z₂, z₁z₂², z₂³, z₁⁴ and so on.</summary>
    public required double[] Weights { get => _weights.Value; init => _weights = new(value); }

    /// <summary>The box's least χ, below 0 in each state.</summary>
    public required double[] Low { get => _low.Value; init => _low = new(value); }

    /// <summary>The box's greatest χ, above 0 in each state.</summary>
    public required double[] High { get => _high.Value; init => _high = new(value); }

    internal static GrownTerms? Of(HigherTerms? terms) => terms is { Degree: > 2 }
        ? new() { Degree = terms.Degree, Weights = terms.Weights[..terms.Count], Low = [.. terms.Low], High = [.. terms.High] }
        : null;

    /// <summary>The terms of V(χ/ratio).</summary>
    internal GrownTerms Stretched(double ratio) =>
        this with { Low = [.. Low.Select(low => low * ratio)], High = [.. High.Select(high => high * ratio)] };

    /// <exception cref="SettingException">They do not fit so many states.</exception>
    internal void Validate(int states)
    {
        int most = HigherTerms.MostDegreeFor(states);
        SettingException.Require(
            Degree > 2 && Degree <= most, "grown.degree", most > 2 ? $"must be 3 to {most}" : $"cannot be given for {states} states");
        SettingException.RequireVector(Weights, HigherTerms.CountUpTo(states, Degree), "grown.weights", "monomial");
        SettingException.RequireVector(Low, states, "grown.low", "state");
        SettingException.RequireVector(High, states, "grown.high", "state");
        SettingException.Require(Low.All(low => low < 0), "grown.low", "must hold numbers below 0");
        SettingException.Require(High.All(high => high > 0), "grown.high", "must hold numbers above 0");
    }

    internal void CopyTo(HigherTerms terms)
    {
        terms.SetDegree(Degree);
        Weights.CopyTo(terms.Weights, 0);
        Low.CopyTo(terms.Low, 0);
        High.CopyTo(terms.High, 0);
    }
}
