using Phalanx.Numerics;

namespace Phalanx.Games;

/// <summary>
/// The maximising player of one follower, with channels B = [d g] and the best move ϖ = T⁻¹Bᵀ∇V/(2γ²). Summed over an agent
/// and its neighbours, the moves enter the game only through the exposure S = Σ weight²·BT⁻¹Bᵀ/(4γ²): they add 2S∇V to χ̇ and
/// are charged ∇VᵀS∇V.
/// </summary>
internal sealed class Adversary
{
    private readonly int _states;
    private readonly int _inputs;
    private readonly int _disturbances;
    private readonly int _channelCount;
    private readonly double _price;
    private readonly double[] _inverseT;
    private readonly double[] _channels;
    private readonly double[] _weighted;
    private readonly int[] _movedRows;

    public Adversary(CostOptions cost, int states, int inputs, int disturbances)
    {
        SettingException.Require(cost.Gamma > 1e-100, "cost.gamma", "must be above 0, or inf for no adversary");
        (_states, _inputs, _disturbances, _price) = (states, inputs, disturbances, 1 / (4 * cost.Gamma * cost.Gamma));
        _channelCount = disturbances + (cost.AttackChannel ? inputs : 0);
        _inverseT = _channelCount > 0 ? cost.T.ToInverse(_channelCount, "cost.T") : [];
        _channels = new double[states * _channelCount];
        _weighted = new double[_channelCount];
        _movedRows = new int[states];
    }

    public bool IsPresent => _price > 0 && _channelCount > 0;

    /// <summary>One agent's BT⁻¹Bᵀ/(4γ²).</summary>
    public void Exposure(ReadOnlySpan<double> g, ReadOnlySpan<double> d, Span<double> exposure)
    {
        exposure.Clear();
        Span<double> channels = _channels, weighted = _weighted;
        for (int i = 0, moved = 0; i < _states && IsPresent; i++)
        {
            // Only the rows that some channel moves take part, and most plants have few.
            Span<double> row = channels.Slice(moved * _channelCount, _channelCount);
            bool isMoved = false;
            for (int c = 0; c < row.Length; c++)
            {
                row[c] = c < _disturbances ? d[(i * _disturbances) + c] : g[(i * _inputs) + c - _disturbances];
                isMoved |= row[c] != 0;
            }

            if (!isMoved)
            {
                continue;
            }

            _movedRows[moved++] = i;
            weighted.Clear();
            Dense.AddProduct(weighted, _price, _inverseT, row);
            for (int k = 0; k < moved; k++)
            {
                int j = _movedRows[k];
                exposure[(i * _states) + j] = exposure[(j * _states) + i] = Dense.Dot(weighted, channels[(k * _channelCount)..]);
            }
        }
    }

    /// <summary>The injection part of 2γ²ϖ = T⁻¹Bᵀ∇V, given dᵀ∇V and gᵀ∇V. Where g is not among the channels, T is 1.</summary>
    public void InjectionDirection(ReadOnlySpan<double> alongD, ReadOnlySpan<double> alongG, Span<double> direction)
    {
        for (int l = 0; l < _inputs; l++)
        {
            if (_channelCount == _disturbances)
            {
                direction[l] = alongG[l];
                continue;
            }

            ReadOnlySpan<double> row = _inverseT.AsSpan((_disturbances + l) * _channelCount);
            direction[l] = Dense.Dot(alongD, row) + Dense.Dot(alongG, row[_disturbances..]);
        }
    }
}
