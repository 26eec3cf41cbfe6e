using System.Runtime.CompilerServices;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Learning;

/// <summary>
/// Records (Δφₖ, ρₖ), whose residuals are δₖ = WᵀΔφₖ + ρₖ. Each component of Δφ is stored as one row across all records, padded
/// with zeros to whole vectors, so that the update law runs on many records at once.
/// </summary>
internal sealed class ReplayStack
{
    private readonly double[] _regressors;
    private readonly double[] _costs;
    private readonly double[] _inverseNorms;
    private readonly double[] _work;
    private readonly double[] _squares;

    public ReplayStack(int size, int capacity)
    {
        Size = size;
        Capacity = capacity;
        Stride = Wide.Padded(capacity);
        _regressors = new double[size * Stride];
        _costs = new double[Stride];
        _inverseNorms = new double[Stride];
        _work = new double[Stride];
        _squares = new double[Stride];
    }

    /// <summary>The number of weights.</summary>
    public int Size { get; }

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary>The capacity, padded.</summary>
    public int Stride { get; }

    /// <summary>1/μₖ = 1/(1 + ΔφₖᵀΔφₖ), so that ψₖ = Δφₖ/μₖ.</summary>
    public Span<double> InverseNorms => _inverseNorms.AsSpan(0, Wide.Padded(Count));

    /// <summary>One component of Δφ, for all records.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Component(int index) => _regressors.AsSpan(index * Stride, Wide.Padded(Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Lanes> WideComponent(int index) => Wide.AsLanes(Component(index));

    public void Clear()
    {
        Array.Clear(_regressors);
        Array.Clear(_costs);
        Array.Clear(_inverseNorms);
        Count = 0;
    }

    /// <summary>Writes a record, times a factor, into a used slot or the first free one.</summary>
    public void Set(int slot, ReadOnlySpan<double> regressor, double cost, double factor = 1)
    {
        for (int i = 0; i < Size; i++)
        {
            _regressors[(i * Stride) + slot] = factor * regressor[i];
        }

        _costs[slot] = factor * cost;
        _inverseNorms[slot] = 1 / (1 + (factor * factor * Dense.Dot(regressor, regressor)));
        Count = Math.Max(Count, slot + 1);
    }

    public void GetRegressor(int slot, Span<double> regressor)
    {
        for (int i = 0; i < Size; i++)
        {
            regressor[i] = _regressors[(i * Stride) + slot];
        }
    }

    /// <summary>All δₖ, padded; valid until the next call on this stack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<double> Residuals(ReadOnlySpan<double> weights)
    {
        Span<double> residuals = _work.AsSpan(0, Wide.Padded(Count));
        Span<Lanes> sums = Wide.AsLanes(residuals);
        ReadOnlySpan<Lanes> before = Wide.AsLanes(_costs)[..sums.Length];
        for (int i = 0; i < weights.Length; i += 2)
        {
            // Two components in a pass; an odd last one counts once.
            int next = Math.Min(i + 1, weights.Length - 1);
            ReadOnlySpan<Lanes> first = WideComponent(i)[..sums.Length], second = WideComponent(next)[..sums.Length];
            Lanes firstWeight = Wide.All(weights[i]), secondWeight = Wide.All(next > i ? weights[next] : 0);
            for (int k = 0; k < sums.Length; k++)
            {
                sums[k] = Wide.MultiplyAdd(second[k], secondWeight, Wide.MultiplyAdd(first[k], firstWeight, before[k]));
            }

            before = sums;
        }

        return residuals;
    }

    /// <summary>The lower triangle of Σ factorₖ·ΔφₖΔφₖᵀ; without factors, of Σ ΔφₖΔφₖᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gram(Span<double> factors, Span<double> gram)
    {
        for (int i = 0; i < Size; i++)
        {
            Span<Lanes> row = factors.IsEmpty ? WideComponent(i) : Times(WideComponent(i), Wide.AsLanes(factors));
            int j = 0;
            for (; j < i; j += 2)
            {
                (gram[(i * Size) + j], gram[(i * Size) + j + 1]) = Wide.Dots(row, WideComponent(j), WideComponent(j + 1));
            }

            if (j == i)
            {
                gram[(i * Size) + j] = Wide.Dot(row, WideComponent(j));
            }
        }
    }

    /// <summary>The lower triangle of Ψ = Σ ψₖψₖᵀ, whose λmin is the excitation level.</summary>
    public void ExcitationMatrix(Span<double> gram)
    {
        for (int k = 0; k < Count; k++)
        {
            _squares[k] = _inverseNorms[k] * _inverseNorms[k];
        }

        Gram(_squares, gram);
    }

    /// <summary>Replaces each Δφ by L⁻¹Δφ. The residuals stay the same for the weights LᵀW.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whiten(Cholesky factor)
    {
        Span<Lanes> norms = Wide.AsLanes(InverseNorms);
        InverseNorms.Fill(1);
        for (int i = 0; i < Size; i++)
        {
            Span<Lanes> row = WideComponent(i);
            for (int j = 0; j < i; j++)
            {
                Wide.AddScaled(row, -factor[i, j], WideComponent(j));
            }

            for (int k = 0; k < row.Length; k++)
            {
                row[k] /= factor[i, i];
                norms[k] = Wide.MultiplyAdd(row[k], row[k], norms[k]);
            }
        }

        foreach (ref Lanes norm in norms)
        {
            norm = Lanes.One / norm;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> Times(Span<Lanes> a, Span<Lanes> b)
    {
        Span<Lanes> product = Wide.AsLanes(_work)[..a.Length];
        for (int k = 0; k < product.Length; k++)
        {
            product[k] = a[k] * b[k];
        }

        return product;
    }
}
