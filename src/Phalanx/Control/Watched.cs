using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>The signals that the attack detector watches at one step, side by side so that one filter serves them all.</summary>
internal readonly struct Watched(int states, int inputs)
{
    /// <summary>The state, padded to whole quads; the unexplained input; and the command.</summary>
    public Vec All { get; } = new(SizeFor(states, inputs));

    public int FirstInput { get; } = SizeFor(states, 0);

    public Span<double> Unexplained => All.Span.Slice(FirstInput, inputs);

    public Span<double> Command => All.Span[(FirstInput + inputs)..];

    public static int SizeFor(int states, int inputs) => (Vec.Lanes * Vec.QuadsFor(states)) + (2 * inputs);
}
