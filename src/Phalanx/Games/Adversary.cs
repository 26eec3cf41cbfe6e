using System.Runtime.CompilerServices;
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
    private readonly bool _isDiagonal;
    private readonly double[] _channels;
    private readonly double[] _weighted;
    private readonly int[] _movedRows;

    public Adversary(CostOptions cost, int states, int inputs, int disturbances)
    {
        SettingException.Require(cost.Gamma > 1e-100, "cost.gamma", "must be above 0, or inf for no adversary");
        (_states, _inputs, _disturbances, _price) = (states, inputs, disturbances, 1 / (4 * cost.Gamma * cost.Gamma));
        _channelCount = disturbances + (cost.AttackChannel ? inputs : 0);
        _inverseT = _channelCount > 0 ? cost.T.ToInverse(_channelCount, "cost.T") : [];
        _isDiagonal = _inverseT.Index().All(entry => entry.Item == 0 || entry.Index % (_channelCount + 1) == 0);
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
        ReadOnlySpan<double> inverseT = _inverseT;
        int count = weighted.Length, states = IsPresent ? _states : 0;
        for (int i = 0, moved = 0; i < states; i++)
        {
            // Only the rows that some channel moves take part, and most plants have few.
            Span<double> row = channels.Slice(moved * count, count);
            bool isMoved = Take(d.Slice(i * _disturbances, _disturbances), row);
            if (!(Take(g.Slice(i * _inputs, count - _disturbances), row[_disturbances..]) || isMoved))
            {
                continue;
            }

            _movedRows[moved++] = i;
            for (int c = 0; c < count; c++)
            {
                weighted[c] = _price * (_isDiagonal ? row[c] * inverseT[c * (count + 1)] : Dense.Dot(row, inverseT[(c * count)..]));
            }

            for (int k = 0; k < moved; k++)
            {
                int j = _movedRows[k];
                exposure[(i * _states) + j] = exposure[(j * _states) + i] = Dense.Dot(weighted, channels[(k * count)..]);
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

    /// <summary>Copies, and says whether anything was not zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Take(ReadOnlySpan<double> entries, Span<double> row)
    {
        bool hasAny = false;
        for (int c = 0; c < entries.Length; c++)
        {
            row[c] = entries[c];
            hasAny |= entries[c] != 0;
        }

        return hasAny;
    }
}
