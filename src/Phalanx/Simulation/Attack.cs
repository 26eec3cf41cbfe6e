namespace Phalanx.Simulation;

/// <summary>
/// Writes an attack's signal on a follower, given its true state and its held command. It may be called from several threads.
/// </summary>
public delegate void AttackSignal(int follower, double time, ReadOnlySpan<double> state, ReadOnlySpan<double> command, Span<double> signal);

/// <summary>An attack. It is on for the whole of each step that starts in [Start, End).</summary>
public abstract record Attack
{
    private protected Attack()
    {
    }

    /// <summary>When it begins.</summary>
    public double Start { get; init; }

    /// <summary>When it ends.</summary>
    public double End { get; init; } = double.PositiveInfinity;

    /// <summary>Within that time, it is on only in the steps at whose start this is true; null for all.</summary>
    public Func<double, bool>? When { get; init; }

    /// <summary>For an attack with a signal: the standard deviation of white noise on each number of that, drawn once a step.</summary>
    public double Noise { get; init; }

    /// <summary>The followers that it hits; null for all. For an attack on links, these are the listeners.</summary>
    public IReadOnlyList<int>? Targets { get; init; }

    internal virtual void Validate(int followers)
    {
        SettingException.RequireNonNegative(Start, "attack.start");
        SettingException.RequireNonNegative(Noise, "attack.noise");
        SettingException.Require(
            Noise == 0 || this is ActuatorAttack or SensorAttack or LinkAttack, "attack.noise", "needs a signal to add to");
        SettingException.Require(End >= Start, "attack.end", "must not come before the start");
        SettingException.Require(
            Targets?.All(id => id >= 1 && id <= followers) ?? true, "attack.targets", $"must be followers, 1 to {followers}");
    }
}

/// <summary>Adds a signal, one number per input, to the command after the limit has bound it.</summary>
/// <param name="Signal">The signal.</param>
public sealed record ActuatorAttack(AttackSignal Signal) : Attack;

/// <summary>Injects the game's maximiser against the target's own policy, T⁻¹Gᵀ∇V/(2γ²), cut off at a bound.</summary>
/// <param name="Bound">The largest injection on each input.</param>
public sealed record WorstCaseAttack(double Bound) : Attack
{
    /// <summary>
    /// The attacker's γ. At 0, the default, its effort is free, so it always pushes with the whole bound in the worst direction.
    /// </summary>
    public double Gamma { get; init; }

    internal override void Validate(int followers)
    {
        base.Validate(followers);
        SettingException.RequireNonNegative(Bound, "attack.bound");
        SettingException.RequireNonNegative(Gamma, "attack.gamma");
    }
}

/// <summary>Adds a signal, one number per state, to what the target measures.</summary>
/// <param name="Signal">The signal.</param>
public sealed record SensorAttack(AttackSignal Signal) : Attack;

/// <summary>An attack on the messages that its targets hear.</summary>
public abstract record MessageAttack : Attack
{
    private protected MessageAttack()
    {
    }

    /// <summary>The senders whose messages it hits, with 0 for the leader; null for all.</summary>
    public IReadOnlyList<int>? From { get; init; }

    /// <summary>How many periods it holds a message back.</summary>
    internal virtual int HeldSteps => 0;

    internal override void Validate(int followers)
    {
        base.Validate(followers);
        SettingException.Require(From?.All(id => id >= 0 && id <= followers) ?? true, "attack.from", $"must be agents, 0 to {followers}");
        SettingException.Require(HeldSteps is >= 0 and <= DelayAttack.MaxSteps, "attack.steps", $"must be 0 to {DelayAttack.MaxSteps}");
    }
}

/// <summary>Adds a signal to a part of a message. The signal sees the listener's number, state and command.</summary>
/// <param name="Signal">The signal, with as many numbers as the part.</param>
public sealed record LinkAttack(AttackSignal Signal) : MessageAttack
{
    /// <summary>What it falsifies; by default, the sender's state.</summary>
    public MessagePart Part { get; init; }

    internal override void Validate(int followers)
    {
        base.Validate(followers);
        SettingException.Require(Enum.IsDefined(Part), "attack.part", "must be a part of a message");
    }
}

/// <summary>Delivers an old message in place of each new one, dated as if it were new.</summary>
/// <param name="Steps">Its age in control periods.</param>
public sealed record ReplayAttack(int Steps) : MessageAttack
{
    internal override int HeldSteps => Steps;
}

/// <summary>Loses each message with a probability.</summary>
/// <param name="Probability">The probability; 1 silences the links.</param>
public sealed record DropoutAttack(double Probability = 1) : MessageAttack
{
    internal override void Validate(int followers)
    {
        base.Validate(followers);
        SettingException.Require(Probability is >= 0 and <= 1, "attack.probability", "must be from 0 to 1");
    }
}

/// <summary>Delivers each message late.</summary>
/// <param name="Steps">The delay in control periods.</param>
public sealed record DelayAttack(int Steps) : MessageAttack
{
    internal const int MaxSteps = 1000;

    internal override int HeldSteps => Steps;
}
