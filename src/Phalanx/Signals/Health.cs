namespace Phalanx.Signals;

/// <summary>The monitor's result.</summary>
/// <param name="IsAlarmed">Whether an actuator is taken to be under attack, so that nothing may enter a replay stack.</param>
/// <param name="MayTeach">Whether the model may learn from this step.</param>
/// <param name="Attack">The estimated attack in input units; zero without an alarm.</param>
internal readonly record struct Health(bool IsAlarmed, bool MayTeach, ReadOnlyMemory<double> Attack = default)
{
    public static Health Sound => new(IsAlarmed: false, MayTeach: true);
}
