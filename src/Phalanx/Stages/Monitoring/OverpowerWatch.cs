using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// Notices when a command stays at an end of its range while holding the slot would take more still. That also shows an attack
/// that raised no alarm.
/// </summary>
internal sealed class OverpowerWatch(LocalGame game, Knowledge known)
{
    private const double AtLimit = 0.9;
    private const int StepsUnderAlarm = 5;
    private const int StepsWithoutAlarm = 50;
    private int _steps;

    /// <summary>When it first happened.</summary>
    public double? Time { get; private set; }

    public void Update(bool isAlarmed)
    {
        bool isOutmatched = false;
        for (int l = 0; l < game.Inputs; l++)
        {
            InputRange range = game.Ranges[l];
            double command = known.Own.Input[l];
            isOutmatched |= known.Own.HasRate && range.Use(command) > AtLimit
                && (command > range.Middle ? Demand(l) > range.High : Demand(l) < range.Low);
        }

        _steps = isOutmatched ? _steps + 1 : 0;
        Time ??= _steps >= (isAlarmed ? StepsUnderAlarm : StepsWithoutAlarm) ? known.Own.Time : null;
    }

    /// <summary>The input that would cancel the drift at the slot, and all that the model leaves unexplained.</summary>
    private double Demand(int input)
    {
        Span<double> rate = stackalloc double[game.States], push = stackalloc double[game.Inputs];
        known.Plant.Evaluate(known.Own.Time, known.Trim.Slot, rate);
        Dense.AddScaled(rate, 1, known.Residual.Value);
        known.DisturbanceObserver.Projection.Apply(rate, push);
        return -push[input];
    }
}
