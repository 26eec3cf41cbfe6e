using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>Turns a measurement into a <see cref="Signals.Belief"/>. As it stands, this class believes the readings as they are.</summary>
internal class Estimator(AgentSetup setup)
{
    private const string LostNote = "Some measurements were not finite; the command was zero for those periods.";

    private readonly int[] _measured = setup.MeasuredStates;
    private readonly double _coupling = setup.Coupling;
    private readonly Vec _offset = new(setup.States);
    private readonly Vec _lastOffset = new(setup.States);
    private bool _hasLostAny;

    public Belief Belief { get; } = new(setup);

    public static Estimator For(AgentSetup setup, ControllerOptions options, Design design) =>
        design.Use == ModelUse.None ? new Estimator(setup)
        : design.FixedGains is null ? new ModelEstimator(setup, options, design)
        : new FixedGainEstimator(setup, options.Defense, design);

    /// <summary>Takes in a measurement, and the command that the controller gave before it.</summary>
    public Belief Update(in Measurement measurement, Command last, Design design)
    {
        OwnMotion measured = Belief.Measured;
        Belief.Step = measurement.Step;
        if (!Admit(measurement))
        {
            measured.Miss();
            _hasLostAny = true;
            return Belief;
        }

        bool isExposedAnew = measured.Step < 0 || !measurement.InputMatrix.SequenceEqual(measured.InputMatrix)
            || !measurement.DisturbanceMatrix.SequenceEqual(Belief.DisturbanceMatrix);
        Belief.LastCommand.CopyFrom(last);
        Estimate(measurement, measurement.AppliedInput.IsEmpty ? last.Input : measurement.AppliedInput, design);
        Belief.State.Set(design.Use == ModelUse.State ? Belief.Filtered.State : measured.State);
        PlantModel.ApplyGain(measured.InputMatrix, design.InputGain, _coupling, Belief.G);
        Relate(measurement.Offset, design);
        if (isExposedAnew)
        {
            Belief.DisturbanceMatrix.Set(measurement.DisturbanceMatrix);
            design.Game.Adversary.Exposure(measured.G, Belief.DisturbanceMatrix, Belief.Exposure);
        }

        return Belief;
    }

    public virtual IReadOnlyList<Alarm> Alarms => [];

    /// <summary>Adds what the stage has to say.</summary>
    public virtual ControllerReport Complete(ControllerReport report) => report.Noting(_hasLostAny, LostNote);

    /// <summary>False if the follower cannot act on a measurement.</summary>
    protected virtual bool Admit(in Measurement measurement) => measurement.IsFinite(_measured);

    /// <summary>Fills in what was measured and what is filtered, given the input that was held through the last step.</summary>
    protected virtual void Estimate(in Measurement measurement, ReadOnlySpan<double> held, Design design)
    {
        Belief.Measured.TakeInput(measurement.InputMatrix, held, held);
        Belief.Measured.TakeState(measurement.Step, measurement.State, Belief.Measured.IsFollowedBy(measurement.Step));
    }

    /// <summary>y = x - h, and ẏ = gu + drift.</summary>
    private void Relate(ReadOnlySpan<double> offset, Design design)
    {
        OwnMotion measured = Belief.Measured;
        RelativeMotion relative = Belief.Relative;
        _lastOffset.Set(_offset);
        _offset.Clear();
        offset.CopyTo(_offset);
        relative.HasRates = measured.HasRate;
        relative.Input.Clear();
        if (measured.HasRate)
        {
            measured.Push(relative.Input, design.InputGain);
        }

        double perTime = measured.HasRate ? 1 / measured.Period : 0;
        bool isFiltered = design.Use >= ModelUse.Drift;
        for (int j = 0; j < _offset.Length; j++)
        {
            double y = Belief.State[j] - _offset[j], input = relative.Input[j];
            double drift = (isFiltered ? Belief.Filtered.Drift[j] : measured.Rate[j] - input) - ((_offset[j] - _lastOffset[j]) * perTime);
            relative.Revision[j] = measured.HasRate ? ((y - relative.State[j]) * perTime) - drift - input : 0;
            relative.State[j] = y;
            relative.Drift[j] = drift;
        }
    }
}
