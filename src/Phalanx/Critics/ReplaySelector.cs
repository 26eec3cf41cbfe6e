using Phalanx.Learning;
using Phalanx.Numerics;

namespace Phalanx.Critics;

/// <summary>Decides which records a replay stack keeps, and measures its excitation.</summary>
internal sealed class ReplaySelector(ReplayStack stack, Retention retention)
{
    /// <summary>An exchange must raise λmin by this factor, or round-off would keep swapping records that are alike.</summary>
    private const double LeastRise = 1.01;
    private const int LargestOnStack = 64;

    private readonly Cholesky _cholesky = new(stack.Size);
    private readonly double[] _gram = new double[stack.Size * stack.Size];
    private readonly double[] _exchanged = stack.Size > LargestOnStack ? new double[stack.Size * stack.Size] : [];
    private readonly double[] _scale = new double[stack.Size];
    private readonly double[] _record = new double[stack.Size];
    private int _oldest;
    private int _weakest = -1;
    private double _level;

    public void Clear()
    {
        stack.Clear();
        (_oldest, _weakest) = (0, -1);
    }

    /// <summary>Stores the record if the retention rule wants it, and returns its slot, or else -1.</summary>
    public int Offer(ReadOnlySpan<double> regressor, double cost)
    {
        int slot = stack.Count < stack.Capacity ? stack.Count
            : stack.Capacity == 0 || retention == Retention.First ? -1
            : retention == Retention.Latest ? _oldest
            : SlotIfInformative(regressor);
        if (slot >= 0)
        {
            stack.Set(slot, regressor, cost);
            _oldest = (slot + 1) % stack.Capacity;
            _weakest = -1;
        }

        return slot;
    }

    /// <summary>λmin of Ψ = Σ ψₖψₖᵀ.</summary>
    public double Excitation()
    {
        stack.ExcitationMatrix(_gram);
        _weakest = -1;
        return stack.Count >= stack.Size && _cholesky.Factor(_gram, stack.Size) ? _cholesky.SmallestEigenvalue() : 0;
    }

    /// <summary>The record with the least leverage gives way, if that raises λmin of the Gram matrix scaled to a unit diagonal.</summary>
    private int SlotIfInformative(ReadOnlySpan<double> regressor)
    {
        if (_weakest < 0)
        {
            FindWeakest();
        }

        int size = stack.Size;
        Span<double> exchanged = size <= LargestOnStack ? stackalloc double[size * size] : _exchanged;
        _gram.CopyTo(exchanged);
        stack.GetRegressor(_weakest, _record);
        AddScaledOuter(exchanged, -1, _record);
        AddScaledOuter(exchanged, 1, regressor);
        return _cholesky.Factor(exchanged, size) && _cholesky.SmallestEigenvalue() > LeastRise * _level ? _weakest : -1;
    }

    private void FindWeakest()
    {
        int size = stack.Size;
        stack.Gram([], _gram);
        for (int i = 0; i < size; i++)
        {
            _scale[i] = 1 / Math.Sqrt(_gram[(i * size) + i] + 1e-300);
            for (int j = 0; j <= i; j++)
            {
                _gram[(i * size) + j] *= _scale[i] * _scale[j];
            }
        }

        Dense.AddToDiagonal(_gram, size, 1e-13);
        _weakest = _oldest;
        _level = 0;
        if (!_cholesky.Factor(_gram, size))
        {
            return;
        }

        _level = _cholesky.SmallestEigenvalue();
        double least = double.PositiveInfinity;
        for (int slot = 0; slot < stack.Count; slot++)
        {
            stack.GetRegressor(slot, _record);
            for (int i = 0; i < size; i++)
            {
                _record[i] *= _scale[i];
            }

            double leverage = _cholesky.InverseForm(_record);
            (least, _weakest) = leverage < least ? (leverage, slot) : (least, _weakest);
        }
    }

    private void AddScaledOuter(Span<double> gram, double sign, ReadOnlySpan<double> vector)
    {
        for (int i = 0; i < stack.Size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[(i * stack.Size) + j] += sign * vector[i] * _scale[i] * vector[j] * _scale[j];
            }
        }
    }
}
