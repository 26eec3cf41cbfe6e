using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Notices when a command stays at its limit against a push that is stronger still. The push is the estimated attack, or else all
/// the drift that does not come from being off the slot, which also shows an attack that raised no alarm.
/// </summary>
internal sealed class OverpowerWatch(LocalGame game, LocalView view, Identifier identifier, InputProjection projection)
{
    private const double AtLimit = 0.9;
    private const int StepsUnderAlarm = 5;
    private const int StepsWithoutAlarm = 50;
    private readonly double[] _rate = new double[game.States];
    private readonly double[] _push = new double[game.Inputs];
    private int _steps;

    public bool IsOverpowered(ReadOnlySpan<double> attackEstimate)
    {
        bool isOutmatched = false;
        for (int l = 0; l < _push.Length && view.HasStateRate; l++)
        {
            if (Math.Abs(view.LastCommand[l]) > AtLimit * game.Limit[l])
            {
                double against = -Math.Sign(view.LastCommand[l]) / game.Limit[l];
                isOutmatched |= against * attackEstimate[l] > 1 || (identifier.IsUsable && against * Push(l) > 1);
            }
        }

        _steps = isOutmatched ? _steps + 1 : 0;
        return _steps >= (view.IsAlarmed ? StepsUnderAlarm : StepsWithoutAlarm);
    }

    private double Push(int input)
    {
        identifier.Model.ErrorDrift(view.MidChi, _rate);
        Dense.SetScaled(_rate, -1 / view.Coupling, _rate);
        Dense.AddScaled(_rate, 1, view.StateDrift);
        projection.Apply(_rate, _push);
        return _push[input];
    }
}
