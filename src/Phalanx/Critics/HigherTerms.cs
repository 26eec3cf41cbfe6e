using System.Collections.Concurrent;
using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>
/// What a critic has grown beyond the quadratic: all monomials of χ/scale from degree 3 up to <see cref="Degree"/>, and the box in
/// which they hold. A polynomial is never extrapolated. Outside the box its gradient is that of the nearest point, faded to nothing
/// over a quarter of the box's width, so that only the quadratic part acts far away.
/// </summary>
internal sealed class HigherTerms(int states, int mostDegree)
{
    /// <summary>The terms fade over this share of their box, so that the feedback has no jump at its edge.</summary>
    public const double FadeWidth = 0.25;

    /// <summary>A critic grows only as far as this degree and this many weights in all.</summary>
    private const int HighestDegree = 8, MostWeights = 80;
    private static readonly ConcurrentDictionary<(int States, int Degree), Monomials[]> TablesOf = new();

    private Monomials _monomials = Monomials.Of(states, 2);

    /// <summary>2 while there are none.</summary>
    public int Degree { get; private set; } = 2;

    public int MostDegree => mostDegree;

    public int Count => _monomials.Count - First;

    /// <summary>One for each monomial, by degree and then in dictionary order; zero beyond <see cref="Count"/>.</summary>
    public double[] Weights { get; } = new double[CountUpTo(states, mostDegree)];

    public double[] Low { get; } = new double[states];

    public double[] High { get; } = new double[states];

    private Monomials[] Tables { get; } = TablesOf.GetOrAdd(
        (states, mostDegree), key => [.. Enumerable.Range(2, key.Degree - 1).Select(degree => Monomials.Of(key.States, degree))]);

    private int First => states + (states * (states + 1) / 2);

    /// <summary>The degree to which a critic of so many states may grow; 2 if it stays quadratic.</summary>
    public static int MostDegreeFor(int states)
    {
        int degree = 2;
        while (degree < HighestDegree && Monomials.CountOfDegree(states, 2) + CountUpTo(states, degree + 1) <= MostWeights)
        {
            degree++;
        }

        return degree;
    }

    public static int CountUpTo(int states, int degree) =>
        (int)Math.Min(Enumerable.Range(3, degree - 2).Sum(each => Monomials.CountOfDegree(states, each)), int.MaxValue);

    /// <summary>Takes on terms with a weight of zero, or drops some.</summary>
    public void SetDegree(int degree)
    {
        Degree = degree;
        _monomials = Tables[degree - 2];
        Weights.AsSpan(Count).Clear();
    }

    public void CopyFrom(HigherTerms? other)
    {
        SetDegree(other?.Degree ?? 2);
        other?.Weights.AsSpan(0, Count).CopyTo(Weights);
        other?.Low.CopyTo(Low, 0);
        other?.High.CopyTo(High, 0);
    }

    /// <summary>Keeps the polynomial, and changes the box, which must hold 0.</summary>
    public void MoveTo(ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        Span<double> ratios = stackalloc double[_monomials.Count];
        for (int j = 0; j < states; j++)
        {
            ratios[j] = Math.Max(-low[j], high[j]) / Scale(j);
        }

        _monomials.Expand(ratios);
        for (int k = 0; k < Count; k++)
        {
            Weights[k] *= ratios[First + k];
        }

        low.CopyTo(Low);
        high.CopyTo(High);
    }

    /// <summary>1 inside the box, and 0 far from it.</summary>
    public double Fade(ReadOnlySpan<double> chi)
    {
        double beyond = 0;
        for (int j = 0; j < states; j++)
        {
            beyond = Math.Max(beyond, Math.Max(Low[j] - chi[j], chi[j] - High[j]) / (FadeWidth * (High[j] - Low[j])));
        }

        return Math.Max(1 - beyond, 0);
    }

    public void AddGradient(ReadOnlySpan<double> chi, Span<double> gradient)
    {
        double fade = Degree > 2 ? Fade(chi) : 0;
        if (!(fade > 0))
        {
            return;
        }

        Span<double> values = stackalloc double[_monomials.Count], slopes = stackalloc double[_monomials.Count];
        Expand(chi, values);
        Weights.AsSpan(0, Count).CopyTo(slopes[First..]);
        _monomials.ReduceToGradient(values, slopes);
        for (int j = 0; j < states; j++)
        {
            gradient[j] += fade * slopes[j] / Scale(j);
        }
    }

    /// <summary>Writes each term's gradient, as <see cref="AddGradient"/> takes it, times a velocity.</summary>
    public void Rates(ReadOnlySpan<double> chi, ReadOnlySpan<double> velocity, Span<double> rates)
    {
        Span<double> values = stackalloc double[_monomials.Count], all = stackalloc double[_monomials.Count];
        double fade = Fade(chi);
        Expand(chi, values);
        for (int j = 0; j < states; j++)
        {
            all[j] = fade * velocity[j] / Scale(j);
        }

        _monomials.ExpandRates(values, all);
        all[First..].CopyTo(rates);
    }

    private double Scale(int state) => Math.Max(-Low[state], High[state]);

    private void Expand(ReadOnlySpan<double> chi, Span<double> values)
    {
        for (int j = 0; j < states; j++)
        {
            values[j] = Math.Min(Math.Max(chi[j], Low[j]), High[j]) / Scale(j);
        }

        _monomials.Expand(values);
    }
}
