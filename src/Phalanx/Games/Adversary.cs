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
    private readonly Columns _d;
    private readonly Vec _weighted;

    public Adversary(CostOptions cost, int states, int inputs, int disturbances)
    {
        SettingException.Require(cost.Gamma > 1e-100, "cost.gamma", "must be above 0, or inf for no adversary");
        _states = states;
        _inputs = inputs;
        _disturbances = disturbances;
        _price = 1 / (4 * cost.Gamma * cost.Gamma);
        _channelCount = disturbances + (cost.AttackChannel ? inputs : 0);
        _inverseT = _channelCount > 0 ? cost.T.ToInverse(_channelCount, "cost.T") : [];
        _isDiagonal = _inverseT.Index().All(entry => entry.Item == 0 || entry.Index % (_channelCount + 1) == 0);
        _d = new(states, disturbances);
        _weighted = new(states);
    }

    private bool IsPresent => _price > 0 && _channelCount > 0;

    /// <summary>One agent's BT⁻¹Bᵀ/(4γ²).</summary>
    public void Exposure(ReadOnlySpan<double> g, ReadOnlySpan<double> d, Span<double> exposure)
    {
        Columns columns = new(_states, _inputs);
        columns.Set(g, _inputs);
        Exposure(columns, d, exposure);
    }

    /// <summary>The same, without allocating.</summary>
    public void Exposure(in Columns g, ReadOnlySpan<double> d, Span<double> exposure)
    {
        Dense.Clear(exposure);
        _d.Set(d, _disturbances);
        int n = _states, count = IsPresent ? _channelCount : 0;
        for (int c = 0; c < count; c++)
        {
            _weighted.Clear();
            for (int other = _isDiagonal ? c : 0, last = _isDiagonal ? c : count - 1; other <= last; other++)
            {
                bool isDisturbance = other < _disturbances;
                (isDisturbance ? _d : g).AddTo(_weighted, _inverseT[(c * count) + other], isDisturbance ? other : other - _disturbances);
            }

            _weighted.SetScaled(_price, _weighted);

            // Most channels move few states.
            ReadOnlySpan<double> channel = c < _disturbances ? _d.Column(c) : g.Column(c - _disturbances);
            for (int i = 0; i < channel.Length; i++)
            {
                if (channel[i] != 0)
                {
                    Dense.AddScaled(exposure.Slice(i * n, n), channel[i], _weighted);
                }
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
