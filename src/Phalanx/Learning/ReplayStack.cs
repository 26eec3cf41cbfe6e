using System.Numerics;
using Phalanx.Numerics;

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

    public ReplayStack(int size, int capacity)
    {
        (Size, Capacity) = (size, capacity);
        Stride = Padded(capacity);
        _regressors = new double[size * Stride];
        _costs = new double[Stride];
        _inverseNorms = new double[Stride];
        _work = new double[Stride];
    }

    /// <summary>The number of weights.</summary>
    public int Size { get; }

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary>The capacity, padded.</summary>
    public int Stride { get; }

    /// <summary>1/μₖ = 1/(1 + ΔφₖᵀΔφₖ), so that ψₖ = Δφₖ/μₖ.</summary>
    public ReadOnlySpan<double> InverseNorms => _inverseNorms.AsSpan(0, Padded(Count));

    /// <summary>One component of Δφ, for all records.</summary>
    public Span<double> Component(int index) => _regressors.AsSpan(index * Stride, Padded(Count));

    public void Clear()
    {
        Array.Clear(_regressors);
        Array.Clear(_costs);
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
    public Span<double> Residuals(ReadOnlySpan<double> weights)
    {
        Span<double> residuals = _work.AsSpan(0, Padded(Count));
        _costs.AsSpan(0, residuals.Length).CopyTo(residuals);
        for (int i = 0; i < Size; i++)
        {
            Dense.AddScaled(residuals, weights[i], Component(i));
        }

        return residuals;
    }

    /// <summary>The lower triangle of Σ factorₖ·ΔφₖΔφₖᵀ; without factors, of Σ ΔφₖΔφₖᵀ.</summary>
    public void Gram(ReadOnlySpan<double> factors, Span<double> gram)
    {
        for (int i = 0; i < Size; i++)
        {
            ReadOnlySpan<double> row = factors.IsEmpty ? Component(i) : Times(Component(i), factors);
            for (int j = 0; j <= i; j++)
            {
                gram[(i * Size) + j] = Dense.WideDot(row, Component(j));
            }
        }
    }

    /// <summary>The lower triangle of Ψ = Σ ψₖψₖᵀ, whose λmin is the excitation level.</summary>
    public void ExcitationMatrix(Span<double> gram)
    {
        Span<double> squares = Stride <= 1024 ? stackalloc double[Padded(Count)] : new double[Padded(Count)];
        Times(InverseNorms, InverseNorms).CopyTo(squares);
        Gram(squares, gram);
    }

    /// <summary>Replaces each Δφ by L⁻¹Δφ. The residuals stay the same for the weights LᵀW.</summary>
    public void Whiten(Cholesky factor)
    {
        Span<double> norms = _inverseNorms.AsSpan(0, Padded(Count));
        norms.Fill(1);
        for (int i = 0; i < Size; i++)
        {
            Span<double> row = Component(i);
            for (int j = 0; j < i; j++)
            {
                Dense.AddScaled(row, -factor[i, j], Component(j));
            }

            Dense.SetScaled(row, 1 / factor[i, i], row);
            Dense.AddScaled(norms, 1, Times(row, row));
        }

        foreach (ref double norm in norms)
        {
            norm = 1 / norm;
        }
    }

    private static int Padded(int count) => (count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    private Span<double> Times(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int k = 0; k < a.Length; k += Vector<double>.Count)
        {
            (new Vector<double>(a[k..]) * new Vector<double>(b[k..])).CopyTo(_work, k);
        }

        return _work.AsSpan(0, a.Length);
    }
}
