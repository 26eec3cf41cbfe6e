using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>Records (Δφₖ, ρₖ), whose residuals are δₖ = WᵀΔφₖ + ρₖ. A vector over the records may end in zeros.</summary>
internal sealed class ReplayStack
{
    /// <summary>One column for each record.</summary>
    private readonly WideMatrix _regressors;
    private readonly double[] _costs;
    private readonly double[] _inverseNorms;
    private readonly double[] _work;

    public ReplayStack(int size, int capacity)
    {
        Size = size;
        Capacity = capacity;
        _regressors = new(size, capacity);
        Length = _regressors.Width;
        _costs = new double[Length];
        _inverseNorms = new double[Length];
        _work = new double[Length];
        _regressors.Use(0);
    }

    /// <summary>The number of weights.</summary>
    public int Size { get; }

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary>The room that a vector over the records needs.</summary>
    public int Length { get; }

    /// <summary>1/μₖ = 1/(1 + ΔφₖᵀΔφₖ), so that ψₖ = Δφₖ/μₖ.</summary>
    public Span<double> InverseNorms => _inverseNorms.AsSpan(0, _regressors.Width);

    /// <summary>One component of Δφ, for all records.</summary>
    public Span<double> Component(int index) => _regressors.Row(index);

    public void Clear()
    {
        _regressors.Clear();
        Array.Clear(_costs);
        Array.Clear(_inverseNorms);
        _regressors.Use(Count = 0);
    }

    /// <summary>Writes a record, times a factor, into a used slot or the first free one.</summary>
    public void Set(int slot, ReadOnlySpan<double> regressor, double cost, double factor = 1)
    {
        for (int i = 0; i < Size; i++)
        {
            _regressors[i, slot] = factor * regressor[i];
        }

        _costs[slot] = factor * cost;
        _inverseNorms[slot] = 1 / (1 + (factor * factor * Dense.Dot(regressor, regressor)));
        _regressors.Use(Count = Math.Max(Count, slot + 1));
    }

    public void GetRegressor(int slot, Span<double> regressor)
    {
        for (int i = 0; i < Size; i++)
        {
            regressor[i] = _regressors[i, slot];
        }
    }

    /// <summary>All δₖ; valid until the next call on this stack.</summary>
    public Span<double> Residuals(ReadOnlySpan<double> weights)
    {
        Span<double> residuals = _work.AsSpan(0, _regressors.Width);
        _regressors.CombineRows(residuals, _costs, weights);
        return residuals;
    }

    /// <summary>Writes Σ factorₖ·Δφₖ.</summary>
    public void Sum(Span<double> factors, Span<double> sum) => _regressors.Multiply(sum, factors);

    /// <summary>The lower triangle of Σ factorₖ·ΔφₖΔφₖᵀ; without factors, of Σ ΔφₖΔφₖᵀ.</summary>
    public void Gram(Span<double> factors, Span<double> gram) => _regressors.Gram(factors, gram);

    /// <summary>The lower triangle of Ψ = Σ ψₖψₖᵀ, whose λmin is the excitation level.</summary>
    public void ExcitationMatrix(Span<double> gram)
    {
        for (int k = 0; k < _work.Length; k++)
        {
            _work[k] = _inverseNorms[k] * _inverseNorms[k];
        }

        Gram(_work, gram);
    }

    /// <summary>Replaces each Δφ by L⁻¹Δφ. The residuals stay the same for the weights LᵀW.</summary>
    public void Whiten(Cholesky factor)
    {
        _regressors.SolveLower(factor);
        InverseNorms.Fill(1);
        _regressors.AddColumnSquares(Size, InverseNorms);
        foreach (ref double norm in InverseNorms)
        {
            norm = 1 / norm;
        }
    }
}
