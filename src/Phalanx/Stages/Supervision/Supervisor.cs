using Phalanx.Control;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>
/// Owns all learning. Whenever enough new data have come, or the operating point has moved, it runs a round: fit the model, linearise
/// it, design, improve the policy. A round is spread over steps, and only its finished results reach the fast path.
/// </summary>
internal sealed class Supervisor
{
    /// <summary>The work of a round that one step takes on, per state and squared, in the units of <see cref="Routine"/>.</summary>
    private const int WorkPerSquareState = 3_500, LeastWorkPerStep = 60_000;

    /// <summary>A step in which the critic grows takes on this many times that work.</summary>
    private const int WorkOfGrowth = 2;

    /// <summary>
    /// A model is in doubt until the probe's quicker tones have come round a few times; and waiting longer than this is pointless.
    /// </summary>
    private const int ShortestDoubt = 24, LongestDoubt = 600;

    /// <summary>The data must also span this share of the time that the policy plans for.</summary>
    private const double SpanOfHorizon = 0.25;

    /// <summary>The operating point is looked at once in this many steps.</summary>
    private const int StepsBetweenLooks = 8;

    /// <summary>
    /// After so many steps with nothing to learn it packs its data away, and only looks at the operating point this often.
    /// </summary>
    private const int StepsBeforeSleep = 4 * StepsBetweenLooks;

    private readonly Knowledge _known;
    private readonly PolicyDesign? _design;
    private readonly Identifier? _identifier;
    private readonly ModelValidation _validation;
    private readonly Routine _round;
    private readonly int _workPerStep;
    private readonly bool _hasDefense;
    private bool _isInRound;
    private bool _isGrowing;
    private long _step;
    private int _quietSteps;
    private bool _isAsleep;

    /// <summary>Without a design, the policy is fixed.</summary>
    public Supervisor(Knowledge known, PolicyDesign? design, bool hasDefense)
    {
        _hasDefense = hasDefense;
        _known = known;
        _design = design;
        bool isLoaded = known.Plant.Saved is not null;
        _identifier = design is not null || !isLoaded ? known.NewIdentifier() : null;
        _validation = new(known.Own, known.Team, known.Residual, known.Perception.Noise, known.Local);
        _round = new(Rounds());
        _workPerStep = Math.Max(WorkPerSquareState * known.Own.States * known.Own.States, LeastWorkPerStep);
        _isInRound = !isLoaded;
        Phase = design is null ? Phase.Fixed : isLoaded && design.IsStartGiven ? Phase.Idle : Phase.Probing;
    }

    public Phase Phase { get; private set; }

    public PolicyDesign? Design => _design;

    /// <summary>Whether the input has shown its effect.</summary>
    public bool HasMovedMachine => _identifier is null || _identifier.Gains.AreAllKnown;

    /// <summary>What is known of each input's effect; null if nothing is being identified.</summary>
    public GainEstimate? Gains => _identifier?.Gains;

    /// <summary>Takes in this step, and does its share of a round.</summary>
    public void Advance(bool isProbing, Health alarm)
    {
        if (alarm.IsDataTrusted)
        {
            _known.Region.Observe(_known.Team.Chi);
        }

        if (_identifier is null || (Phase == Phase.Fixed && !_hasDefense))
        {
            return;
        }

        bool isInformative = !_known.Region.IsAtSlot(_known.Team, _known.Perception.Noise);
        _isAsleep = _isAsleep && !isInformative && !isProbing && !(_step % StepsBeforeSleep == 0 && HasPointMoved());
        if (!_isAsleep)
        {
            Record(isInformative, isProbing, alarm);

            // An agent that an attack holds away from its slot knows too little of the slot to design for it.
            _isInRound = _isInRound || _identifier.IsDue || ((!alarm.IsOn || !isInformative) && HasPointMoved());
            _quietSteps = Work() > 0 || isInformative || isProbing ? 0 : _quietSteps + 1;
            _design?.Publish();
            Phase = Phase is Phase.Probing or Phase.Fixed ? Phase : _isInRound ? Phase.Learning : Phase.Idle;
            if (_quietSteps >= StepsBeforeSleep && !_isInRound && !_isGrowing && _identifier.IsDone)
            {
                Sleep();
            }
        }

        _step++;
    }

    /// <summary>A policy that the model's doubt does not vouch for may push only as hard as the error and the drift call for.</summary>
    public void Restrain(bool isProbing, Span<double> feedback)
    {
        if (Phase == Phase.Probing && isProbing && _identifier!.IsMachineOff)
        {
            // Only the probe goes on. Feedback and the holding input would wind up, and strike when the motors come on.
            feedback.Clear();
            _known.DisturbanceObserver.Release();
        }
        else if (Phase == Phase.Probing && _design is { IsStartGiven: false, IsRobust: false })
        {
            _design.Restrain(feedback);
        }
    }

    private void Record(bool isInformative, bool isProbing, Health alarm)
    {
        bool isMeasured = _known.Perception.Jumps is not { HasIntervened: true };
        _identifier!.Record(isMeasured && alarm.IsDataTrusted && (isInformative || isProbing));
        _design?.Record(_step, isInformative && !alarm.IsOn);
        if (Phase is Phase.Learning or Phase.Idle && alarm.IsDataTrusted)
        {
            Validate(isAtSlot: !isInformative);
        }
    }

    /// <summary>Does a step's share of the round, and returns the work done.</summary>
    private int Work()
    {
        int work = 0;
        for (; _isInRound && work < _workPerStep; work += _round.Work)
        {
            _design?.Learner?.Iteration.IsStale = _identifier!.IsDue;
            _isInRound = _round.Advance();
        }

        // The critic grows in the time that the rounds leave.
        if (!_isInRound && Phase != Phase.Probing && _design?.Growth is { } growth)
        {
            _isGrowing = _isGrowing || (growth.IsDue && !_design.Learner!.Iteration.RestsOnMeasurements);
            for (; _isGrowing && work < WorkOfGrowth * _workPerStep; work += growth.Growing.Work)
            {
                _isGrowing = growth.Growing.Advance();
            }
        }

        return work;
    }

    private void Sleep()
    {
        _isAsleep = true;
        _identifier!.Stow();
        _design?.Learner?.Windows.Stow();
    }

    private bool HasPointMoved() =>
        Phase != Phase.Fixed && _step % StepsBetweenLooks == 0 && (_known.Local.Version == 0 || _design!.HasPointMoved());

    private void Validate(bool isAtSlot)
    {
        if (isAtSlot)
        {
            _design!.Confirm();
        }
        else if (_validation.IsContradicted())
        {
            _validation.Restart();
            _identifier!.Contradict();
            _design!.FallBack();
        }
    }

    private IEnumerable<int> Rounds()
    {
        while (true)
        {
            _identifier!.IsModelTrusted = Phase is Phase.Learning or Phase.Idle;
            for (bool isFitting = _identifier.IsDue; isFitting && _identifier.Fitting.Advance();)
            {
                yield return _identifier.Fitting.Work;
            }

            _known.Linearize();
            _validation.Restart();
            yield return 40 * _known.Local.Jacobian.Length * _known.Own.States;
            if (Phase == Phase.Probing)
            {
                while (_design!.Starting.Advance())
                {
                    yield return _design.Starting.Work;
                }

                bool isConfirmed = _design.IsConfirmed && _identifier.Steps >= Math.Max(ShortestDoubt, SpanOfHorizon * _design.Horizon);
                bool isKnown = HasMovedMachine && (isConfirmed || _identifier.Steps > LongestDoubt);
                Phase = !isKnown ? Phase.Probing : _design.Learner is null ? Phase.Fixed : Phase.Learning;
            }

            while (Phase is Phase.Learning or Phase.Idle && _design!.Improving.Advance())
            {
                yield return _design.Improving.Work;
            }

            yield return Routine.End;
        }
    }
}
