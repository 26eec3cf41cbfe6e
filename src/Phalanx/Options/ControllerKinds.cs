using Phalanx.Control;

namespace Phalanx.Options;

/// <summary>What each kind of controller is made of.</summary>
internal static class ControllerKinds
{
    public static bool HasCritic(this ControllerKind kind) => kind is ControllerKind.Irl or ControllerKind.Paper or ControllerKind.Riccati;

    public static bool TakesGain(this ControllerKind kind) =>
        kind is ControllerKind.Irl or ControllerKind.Linear or ControllerKind.FixedTime;
}
