using Phalanx.Control;
using Phalanx.Mqtt.Protocol;
using Phalanx.Numerics;
using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Mqtt.Agents;

/// <summary>One controller, with what turns a robot's bare state into its measurement and its answer into a command.</summary>
internal sealed class Pilot(AgentController controller, Follower follower, long expirySteps)
{
    /// <summary>Unchanged weights are sent again after this many steps, for a listener that missed the change.</summary>
    private const int WeightsEvery = 100;

    /// <summary>By this many steps a probe has grown to its full size, and should have shown an effect.</summary>
    private const int UsualProbeSteps = 200;

    private readonly Briefing _briefing = new(follower, controller.Setup);
    private readonly double[] _offset = new double[controller.Setup.States];
    private readonly Uptake _uptake = new(controller.Setup.Ranges, expirySteps);
    private double[] _sentWeights = [];
    private long _steps;
    private Reading? _last;

    public AgentController Controller => controller;

    private bool IsProbing => controller.Design.IsProbing || controller.Design.Phase == Models.Phase.Probing;

    /// <summary>Whether the policy is worth keeping. A resumed one is not probed again, so its model must be trusted.</summary>
    private bool HasLearned => !IsProbing && controller.Fault is null
        && Dense.IsFinite(controller.Weights) && controller.Weights.ContainsAnyExcept(0);

    public string Phase => IsProbing ? "probing" : controller.Design.Phase == Models.Phase.Fixed ? "fixed" : "learning";

    /// <summary>What is wrong with the way that the robot takes its commands, or null.</summary>
    public string? Complaint =>
        _uptake.IsIgnored ? "its commands are not applied"
        : IsProbing && _steps > UsualProbeSteps && !controller.Design.HasResponded ? "its commands do not move the robot"
        : null;

    /// <summary>Whether the motors have just come on, after a probe in vain. That grew ever stronger, and gathered only noise.</summary>
    public bool HasProbedInVain(Reading reading) => IsProbing && _uptake.IsTakenUpAgain(reading.Applied);

    /// <summary>The policy as it stands; null if there is nothing worth resuming.</summary>
    public Checkpoint? Capture() => _last is not null && HasLearned ? new(_last.Run, _last.Step, controller.Save()) : null;

    public ControllerReport Report() => _last?.InputMatrix is null ? SlotReport.Of(controller, follower) : controller.Report();

    /// <summary>The first phase of a step.</summary>
    public Broadcast Observe(Reading reading)
    {
        double time = Clock.TimeOf(reading.Step, controller.Setup.Period);
        follower.OffsetAt(time, _offset);
        Measurement told = _briefing.Measurement(reading.Step, time, reading.State, reading.Offset ?? _offset, controller.Estimate);

        // Where a command came late or was lost, learning must be told what really moved the robot.
        Measurement measurement = new(reading.Step, reading.State, reading.InputMatrix ?? told.InputMatrix)
        {
            Offset = told.Offset,
            DisturbanceMatrix = told.DisturbanceMatrix,
            AppliedInput = reading.Applied,
        };
        _uptake.Applied(reading.Applied);
        return new(reading.Run, reading.Step, controller.Observe(measurement));
    }

    /// <summary>The readings that were last observed, less the offset. Only for a state without one is the controller asked.</summary>
    public double[] RawPlace(Reading reading)
    {
        bool IsRead(int j) => double.IsFinite(reading.State[j]) && controller.Setup.Measured?.Contains(j) != false;
        double Estimated(int j) => controller.Belief.Measured.IsCurrent ? controller.Estimate[j] : double.NaN;
        return [.. (reading.Offset ?? _offset).Select((offset, j) => (IsRead(j) ? reading.State[j] : Estimated(j)) - offset)];
    }

    /// <summary>The second phase.</summary>
    public Order Decide(Reading reading, ReadOnlySpan<AgentMessage?> heard, ReadOnlySpan<NearbyBody> nearby)
    {
        if (controller.Options.Safety.Distance is not null)
        {
            controller.Sense(nearby);
        }

        double[] command = controller.Step(heard).ToArray();
        _uptake.Commanded(command);
        _last = reading;
        bool sendsWeights = _steps++ % WeightsEvery == 0 || !controller.Weights.SequenceEqual(_sentWeights);
        _sentWeights = sendsWeights ? controller.Weights.ToArray() : _sentWeights;
        return new(reading.Run, reading.Step, Math.Min(reading.Step + expirySteps, Fields.LargestWhole), command)
        {
            IsAlarmed = controller.IsAlarmed,
            Alarms = [.. controller.Alarms.Where(alarm => alarm.End is null)],
            AttackEstimate = controller.AttackEstimate.ContainsAnyExcept(0) ? controller.AttackEstimate.ToArray() : null,
            Weights = sendsWeights ? _sentWeights : null,
            SafetyState = controller.SafetyState,
            Fault = controller.Fault,
        };
    }

    /// <summary>
    /// The command of an agent that may not act. Sending none would leave the last one in force until it expires, so this is the
    /// one nearest to zero, for a single period.
    /// </summary>
    public Order Halt(Reading reading) => new(
        reading.Run, reading.Step, Math.Min(reading.Step + 1, Fields.LargestWhole),
        [.. controller.Setup.Ranges.Select(range => Math.Clamp(0, range.Low, range.High))]);
}
