using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>The white noise that some attacks add to one target's signal. It is drawn once a step, and held through it.</summary>
internal sealed class AttackNoise
{
    private readonly (ScheduledAttack Attack, SeededRandom Random)[] _sources;
    private readonly double[] _held;

    private AttackNoise((ScheduledAttack, SeededRandom)[] sources, int size) => (_sources, _held) = (sources, new double[size]);

    /// <summary>Null if none of the attacks has any. The target tells one follower or link from another.</summary>
    public static AttackNoise? Of(IEnumerable<ScheduledAttack> attacks, long seed, long target, int size) =>
        attacks.Where(attack => attack.Attack.Noise > 0).ToArray() is [_, ..] noisy
            ? new([.. noisy.Select(one => (one, new SeededRandom(seed, FormattableString.Invariant($"attack {one.Index}"), target)))], size)
            : null;

    public void Draw(long step)
    {
        Array.Clear(_held);
        foreach ((ScheduledAttack attack, SeededRandom random) in _sources)
        {
            for (int k = 0; k < _held.Length && attack.IsOn(step); k++)
            {
                _held[k] += attack.Attack.Noise * random.Normal();
            }
        }
    }

    public void AddTo(Span<double> signal) => Dense.AddScaled(signal, 1, _held);
}
