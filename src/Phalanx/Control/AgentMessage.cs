using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phalanx.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Phalanx.Control;

/// <summary>What an agent tells those that hear it, once a period. Rates are means over the period that has just ended.</summary>
public sealed class AgentMessage
{
    private readonly int _states;
    private readonly int _inputs;
    private readonly int _height;

    /// <summary>The six vectors, the depths, the efforts and the exposure, each padded to whole quads, and all to whole pairs.</summary>
    private readonly Quad[] _values;

    /// <summary>An empty message, for a transport to fill in.</summary>
    /// <exception cref="SettingException">A size is out of range.</exception>
    public AgentMessage(int states, int inputs)
    {
        AgentSetup.RequireSizes(states, inputs);
        _states = states;
        _inputs = inputs;
        _height = Vec.QuadsFor(states);
        _values = new Quad[(ExposureStart + Vec.QuadsFor(states * states) + 1) & ~1];
    }

    /// <summary>The sender's number; 0 is the leader.</summary>
    public int Sender { get; set; }

    /// <summary>The period at whose start the state was measured.</summary>
    public long Step { get; set; } = -1;

    /// <summary>The newest period from which news of the leader has reached the sender.</summary>
    public long LeaderStep { get; set; } = -1;

    /// <summary>The period that <see cref="LeaderState"/> and <see cref="LeaderRate"/> speak of; -1 if the sender relays nothing.</summary>
    public long NewsStep { get; set; } = -1;

    /// <summary>Whether the sender has those from the leader itself, or from more neighbours than may be lying.</summary>
    public bool IsNewsConfirmed { get; set; }

    /// <summary>Whether the rates are known, which takes two measurements in a row.</summary>
    public bool HasRates { get; set; }

    /// <summary>The sender's state less its offset, y = x - h.</summary>
    public Span<double> State => Numbers(ref StateAt(0), _states);

    /// <summary>The last applied input as it acts on the state, gu.</summary>
    public Span<double> Input => Numbers(ref InputAt(0), _states);

    /// <summary>The measured ẏ less <see cref="Input"/>.</summary>
    public Span<double> Drift => Numbers(ref DriftAt(0), _states);

    /// <summary>The compensation in the last command, as it acts on the state.</summary>
    public Span<double> Correction => Numbers(ref CorrectionAt(0), _states);

    /// <summary>The sender's BT⁻¹Bᵀ/(4γ²) with B = [d g], row by row: how its adversary can move it.</summary>
    public Span<double> Exposure => Numbers(ref _values[ExposureStart], _states * _states);

    /// <summary>The saturation utility of each last input, for a weight of 1.</summary>
    public Span<double> Effort => Numbers(ref _values[(6 * _height) + 1], _inputs);

    /// <summary>
    /// The sender's entries of M⁻¹1, M⁻²1, M⁻³1 and M⁻⁴1 for M = D⁻¹H, so far as they have converged; zero for the leader. The first
    /// is how many hops a message takes on average to reach it, and the ratio of the last two estimates the network's weakest mode.
    /// </summary>
    public Span<double> Depth => Numbers(ref Depths, Vec.Lanes);

    /// <summary>The leader's state at <see cref="NewsStep"/>, as the sender passes it on.</summary>
    public Span<double> LeaderState => Numbers(ref LeaderStateAt(0), _states);

    /// <summary>The leader's rate over the period that ended then.</summary>
    public Span<double> LeaderRate => Numbers(ref LeaderRateAt(0), _states);

    internal ref Quad Depths => ref _values[6 * _height];

    internal ReadOnlySpan<Quad> ExposureQuads => _values.AsSpan(ExposureStart);

    private int ExposureStart => (6 * _height) + 1 + Vec.QuadsFor(_inputs);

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
        Span<Lanes> values = MemoryMarshal.Cast<Quad, Lanes>(_values.AsSpan());
        ReadOnlySpan<Lanes> others = MemoryMarshal.Cast<Quad, Lanes>(other._values.AsSpan())[..values.Length];
        for (int q = 0; q < values.Length; q++)
        {
            values[q] = others[q];
        }
    }

    internal ref Quad StateAt(int q) => ref _values[q];

    internal ref Quad InputAt(int q) => ref _values[_height + q];

    internal ref Quad DriftAt(int q) => ref _values[(2 * _height) + q];

    internal ref Quad CorrectionAt(int q) => ref _values[(3 * _height) + q];

    internal ref Quad LeaderStateAt(int q) => ref _values[(4 * _height) + q];

    internal ref Quad LeaderRateAt(int q) => ref _values[(5 * _height) + q];

    internal bool HasSizeOf(AgentMessage other) => _states == other._states && _inputs == other._inputs;

    /// <summary>Whether all is finite, and what is a square or a cost is not negative.</summary>
    internal bool IsPossible()
    {
        Lanes sum = Lanes.Zero;
        foreach (Lanes values in MemoryMarshal.Cast<Quad, Lanes>(_values.AsSpan()))
        {
            sum += values - values;
        }

        bool isPossible = sum == Lanes.Zero;
        ReadOnlySpan<double> exposure = Exposure;
        for (int at = 0; at < exposure.Length; at += _states + 1)
        {
            isPossible &= exposure[at] >= 0;
        }

        return isPossible;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<double> Numbers(ref Quad first, int count) =>
        MemoryMarshal.CreateSpan(ref Unsafe.As<Quad, double>(ref first), count);
}
