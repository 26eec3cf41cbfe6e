using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Monitoring;

/// <summary>
/// Notices when a command stays at an end of its range while holding the slot would take more still. That also shows an attack
/// that raised no alarm.
/// </summary>
internal sealed class OverpowerWatch(InputRange[] ranges)
{
    private const string Note =
        "Overpowered: an attack, or the drift itself, pushed harder than the input limit, so no command could cancel it.";

    /// <summary>The share of its range from which a command counts as at its end, since tanh only nears that.</summary>
    private const double AtLimit = 0.9;

    /// <summary>How long that must last. Without an alarm it may be no more than a hard manoeuvre.</summary>
    private const int StepsUnderAlarm = 5, StepsWithoutAlarm = 50;

    private int _steps;
    private double? _time;

    public void Update(Belief belief, bool isAlarmed, InputProjection projection, Design design)
    {
        OwnMotion own = belief.Measured;
        bool isOutmatched = false;
        for (int l = 0; l < ranges.Length; l++)
        {
            if (own.HasRate && ranges[l].Use(own.Input[l]) > AtLimit)
            {
                double demand = Demand(l, belief, projection, design);
                isOutmatched |= own.Input[l] > ranges[l].Middle ? demand > ranges[l].High : demand < ranges[l].Low;
            }
        }

        _steps = isOutmatched ? _steps + 1 : 0;
        _time ??= _steps >= (isAlarmed ? StepsUnderAlarm : StepsWithoutAlarm) ? own.Time : null;
    }

    public ControllerReport Complete(ControllerReport report) => (report with { OverpoweredTime = _time }).Noting(_time is not null, Note);

    /// <summary>The input that would cancel the drift at the slot, and all that the model leaves unexplained.</summary>
    private double Demand(int input, Belief belief, InputProjection projection, Design design)
    {
        Span<double> slot = stackalloc double[belief.State.Length], rate = stackalloc double[slot.Length];
        Span<double> push = stackalloc double[ranges.Length];
        Dense.Copy(slot, belief.Filtered.State);
        Dense.AddScaled(slot, -1 / design.Local.Coupling, design.LastError);
        design.Model.Evaluate(belief.Measured.Time, slot, rate);
        Dense.AddScaled(rate, 1, belief.Residual.Value);
        projection.Apply(rate, push);
        return -push[input];
    }
}
