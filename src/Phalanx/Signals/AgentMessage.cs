using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>What an agent tells those that hear it, once a period. Rates are means over the period that has just ended.</summary>
public sealed class AgentMessage
{
    /// <summary>The length of <see cref="Depth"/>.</summary>
    internal const int Depths = 4;

    private readonly int _states;
    private readonly int _inputs;

    /// <summary>The six vectors, the depths, the efforts and the exposure.</summary>
    private readonly double[] _values;

    /// <summary>An empty message, for a transport to fill in.</summary>
    /// <exception cref="SettingException">A size is out of range.</exception>
    public AgentMessage(int states, int inputs)
    {
        AgentSetup.RequireSizes(states, inputs);
        _states = states;
        _inputs = inputs;
        _values = new double[FirstEffort + inputs + (states * states)];
    }

    /// <summary>The sender's number; 0 is the leader.</summary>
    public int Sender { get; set; }

    /// <summary>The period at whose start the state was measured.</summary>
    public long Step { get; set; } = -1;

    /// <summary>The newest period from which a sample of the leader has reached the sender.</summary>
    public long LeaderStep { get; set; } = -1;

    /// <summary>The period that <see cref="LeaderState"/> and <see cref="LeaderRate"/> speak of; -1 if the sender relays nothing.</summary>
    public long NewsStep { get; set; } = -1;

    /// <summary>Whether the sender has those from the leader itself, or from more neighbours than may be lying.</summary>
    public bool IsNewsConfirmed { get; set; }

    /// <summary>Whether the rates are known, which takes two measurements in a row.</summary>
    public bool HasRates { get; set; }

    /// <summary>The sender's state less its offset, y = x - h.</summary>
    public Span<double> State => Vector(0);

    /// <summary>The last applied input as it acts on the state, gu.</summary>
    public Span<double> Input => Vector(1);

    /// <summary>The measured ẏ less <see cref="Input"/>.</summary>
    public Span<double> Drift => Vector(2);

    /// <summary>The compensation in the last command, as it acts on the state.</summary>
    public Span<double> Correction => Vector(3);

    /// <summary>The sender's BT⁻¹Bᵀ/(4γ²) with B = [d g], row by row: how its adversary can move it.</summary>
    public Span<double> Exposure => _values.AsSpan(FirstEffort + _inputs);

    /// <summary>The saturation utility of each last input, for a weight of 1.</summary>
    public Span<double> Effort => _values.AsSpan(FirstEffort, _inputs);

    /// <summary>
    /// The sender's entries of M⁻¹1, M⁻²1, M⁻³1 and M⁻⁴1 for M = D⁻¹H, so far as they have converged; zero for the leader. The first
    /// is how many hops a message takes on average to reach it, and the ratio of the last two estimates the network's weakest mode.
    /// </summary>
    public Span<double> Depth => _values.AsSpan(FirstEffort - Depths, Depths);

    /// <summary>The leader's state at <see cref="NewsStep"/>, as the sender passes it on.</summary>
    public Span<double> LeaderState => Vector(4);

    /// <summary>The leader's rate over the period that ended then.</summary>
    public Span<double> LeaderRate => Vector(5);

    private int FirstEffort => (6 * _states) + Depths;

    /// <summary>Makes this message a copy of another of the same size.</summary>
    public void CopyFrom(AgentMessage other)
    {
        if (!HasSizeOf(other))
        {
            throw new ArgumentException("The messages differ in their number of states or inputs.", nameof(other));
        }

        Sender = other.Sender;
        Step = other.Step;
        LeaderStep = other.LeaderStep;
        NewsStep = other.NewsStep;
        IsNewsConfirmed = other.IsNewsConfirmed;
        HasRates = other.HasRates;
        Dense.Copy(_values, other._values);
    }

    internal bool HasSizeOf(AgentMessage other) => _states == other._states && _inputs == other._inputs;

    /// <summary>Whether all is finite, and the exposure's diagonal is not negative.</summary>
    internal bool IsPossible()
    {
        bool isPossible = Dense.IsFinite(_values);
        ReadOnlySpan<double> exposure = Exposure;
        for (int at = 0; at < exposure.Length; at += _states + 1)
        {
            isPossible &= exposure[at] >= 0;
        }

        return isPossible;
    }

    private Span<double> Vector(int index) => _values.AsSpan(index * _states, _states);
}
