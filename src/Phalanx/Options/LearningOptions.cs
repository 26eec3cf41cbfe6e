using Phalanx.Critics;
using Phalanx.Options;

namespace Phalanx.Learning;

/// <summary>
/// The critic's data and update law. Times are in the plant's time unit. Where a setting is null, <c>irl</c> derives it from what
/// it knows, and <c>paper</c> takes the paper's value.
/// </summary>
public sealed record LearningOptions
{
    /// <summary>Limits on the memory that a user may ask for.</summary>
    internal const int MaxReplaySize = 10_000;
    internal const int MaxWindowSteps = 100_000;

    /// <summary>The length T of an integral window.</summary>
    public double? Window { get; init; }

    /// <summary>The time from one window that is offered to the replay stack to the next.</summary>
    public double? ReplayPeriod { get; init; }

    /// <summary>The most measured windows that the stack holds, and the most that are rolled out on the model.</summary>
    public int? ReplaySize { get; init; }

    /// <summary>The time after which no window is recorded.</summary>
    public double? ReplayUntil { get; init; }

    /// <summary>Which windows a full stack keeps.</summary>
    public Retention? Retention { get; init; }

    /// <summary>The low power p, above 0 and at most 1.</summary>
    public double P { get; init; } = 0.65;

    /// <summary>The high power q, 1 or more. With p = q = 1 the law is plain gradient descent.</summary>
    public double Q { get; init; } = 1.70;

    /// <summary>The gain k₁ of the low power.</summary>
    public double K1 { get; init; } = 1.20;

    /// <summary>The gain k₂ of the high power.</summary>
    public double K2 { get; init; } = 0.18;

    /// <summary>k₁ for replayed windows; null for the same as <see cref="K1"/>.</summary>
    public double? ReplayK1 { get; init; }

    /// <summary>k₂ for replayed windows; null for the same as <see cref="K2"/>.</summary>
    public double? ReplayK2 { get; init; }

    /// <summary>The learning gain Γ, times the identity; 0 stops learning.</summary>
    public double? Gain { get; init; }

    /// <summary>The leakage σ.</summary>
    public double? Leakage { get; init; }

    /// <summary>How long the controller probes the plant at the start.</summary>
    public double? ProbeDuration { get; init; }

    /// <summary>The size of the probe, in input units: twice its root mean square.</summary>
    public double? ProbeAmplitude { get; init; }

    /// <summary>Whether a quadratic critic of <c>irl</c> takes on higher degrees where they lower the cost; null for yes.</summary>
    public bool? Grow { get; init; }

    /// <summary>Parts of <c>irl</c> to leave out, to measure what each contributes.</summary>
    internal Ablation Without { get; init; }

    internal TwoPowers OnlinePowers => new(P, Q, K1, K2);

    internal TwoPowers ReplayPowers => new(P, Q, ReplayK1 ?? K1, ReplayK2 ?? K2);

    /// <summary>A time as a whole number of control periods.</summary>
    internal static long? Steps(double? time, double period) => time is { } given ? (long)Math.Min(Math.Round(given / period), 1e18) : null;

    internal void Validate(double period)
    {
        SettingException.RequirePositive(Window, "learning.window");
        SettingException.Require(!(Window > MaxWindowSteps * period), "learning.window", $"must be at most {MaxWindowSteps} steps long");
        SettingException.RequirePositive(ReplayPeriod, "learning.replay_period");
        SettingException.Require(
            ReplaySize is null or (>= 0 and <= MaxReplaySize), "learning.replay_size", $"must be 0 to {MaxReplaySize}");
        SettingException.Require(ReplayUntil is null or >= 0, "learning.replay_until", "must be 0 or more");
        SettingException.Require(P is > 0 and <= 1, "learning.p", "must be above 0 and at most 1");
        SettingException.Require(Q >= 1 && double.IsFinite(Q), "learning.q", "must be a finite number, 1 or more");
        SettingException.RequireNonNegative(K1, "learning.k1");
        SettingException.RequireNonNegative(K2, "learning.k2");
        SettingException.RequireNonNegative(ReplayK1, "learning.replay_k1");
        SettingException.RequireNonNegative(ReplayK2, "learning.replay_k2");
        SettingException.RequireNonNegative(Gain, "learning.gain");
        SettingException.RequireNonNegative(Leakage, "learning.leakage");
        SettingException.RequireNonNegative(ProbeDuration, "learning.probe_duration");
        SettingException.RequireNonNegative(ProbeAmplitude, "learning.probe_amplitude");
    }
}
