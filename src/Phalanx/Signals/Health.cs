namespace Phalanx.Signals;

/// <summary>What the detector says of the present step.</summary>
/// <param name="IsOn">Whether an attack alarm is on, so that nothing may enter a replay stack.</param>
/// <param name="IsDataTrusted">Whether the model may learn from this step.</param>
internal readonly record struct Health(bool IsOn, bool IsDataTrusted)
{
    public static Health Quiet => new(IsOn: false, IsDataTrusted: true);
}
