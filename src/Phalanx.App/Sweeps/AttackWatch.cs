using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.App.Sweeps;

/// <summary>Judges a run's errors and alarms against the attacks that were staged. Give it every snapshot.</summary>
internal sealed class AttackWatch
{
    private readonly Formation _formation;
    private readonly ScheduledAttack[] _attacks;
    private readonly long[] _onsets;

    /// <summary>The first step of any attack, and that of the last 40% of the time before it.</summary>
    private readonly long _onset, _calmFrom;

    /// <summary>The first step in which any data are false; and for each follower, in which its own are.</summary>
    private readonly long _falsified;
    private readonly long[] _falsifiedFor;
    private readonly bool[] _isAlarmed;
    private readonly bool _detects;
    private double? _calmError;
    private double? _firstTrueAlarm;
    private int _falseAlarms;

    public AttackWatch(Formation formation)
    {
        _formation = formation;
        Attack[] staged = [.. formation.Attacks.Where(attack => attack.Targets is not [] && StepOf(attack.Start) < StepOf(attack.End))];
        _attacks = [.. staged.Select((attack, index) => new ScheduledAttack(attack, formation.Step, index))];
        _onsets = [.. _attacks.Select(attack => attack.FirstStep(formation.Steps) ?? long.MaxValue)];
        _onset = FirstStep(_ => true);
        _calmFrom = Clock.FirstStepFrom(0.6 * _onset, 1);
        _falsified = FirstStep(Falsifies);
        _falsifiedFor = [.. formation.Followers.Select((_, k) => FirstStep(attack => Falsifies(attack) && attack.Hits(k + 1)))];
        _isAlarmed = new bool[formation.Followers.Count];
        _detects = formation.OptionsOf(formation.First).Detects;
    }

    /// <summary>The largest ‖χ‖ in the last 40% of the time before the first attack; null if none began after the start.</summary>
    public double? ErrorBefore => ErrorUnder is null ? null : _calmError;

    /// <summary>The largest ‖χ‖ while an attack was on; null if none ever was.</summary>
    public double? ErrorUnder { get; private set; }

    public void Observe(Snapshot snapshot)
    {
        long step = snapshot.Step;
        if (step >= _onset && IsOn(step))
        {
            ErrorUnder = Math.Max(ErrorUnder ?? 0, snapshot.Error);
        }
        else if (step >= _calmFrom && step < _onset)
        {
            _calmError = Math.Max(_calmError ?? 0, snapshot.Error);
        }

        for (int k = 0; _detects && k < _isAlarmed.Length; k++)
        {
            bool isAlarmed = snapshot.Followers[k].IsAlarmed, isNew = isAlarmed && !_isAlarmed[k];
            _isAlarmed[k] = isAlarmed;
            _falseAlarms += isNew && step < _falsifiedFor[k] ? 1 : 0;
            _firstTrueAlarm ??= isNew && step >= _falsifiedFor[k] ? snapshot.Time : null;
        }
    }

    /// <summary>From the first false datum to the first true alarm or suspect; null if there was none.</summary>
    public double? DetectionDelay(RunResult result) =>
        Suspects(result).Where(IsRight).Select(suspect => (double?)suspect.Time).Append(_firstTrueAlarm).Min() is { } time
            ? Clock.TimeOf(StepOf(time) - _falsified, _formation.Step)
            : null;

    /// <summary>The alarms of followers that no false data had reached, and the suspects named before any message could be false.</summary>
    public int FalseAlarms(RunResult result) => _falseAlarms + Suspects(result).Count(suspect => !IsRight(suspect));

    private static IEnumerable<Suspect> Suspects(RunResult result) => result.Agents.SelectMany(agent => agent.Suspects);

    /// <summary>A message that is late or lost is still true.</summary>
    private static bool Falsifies(ScheduledAttack attack) => attack.Attack is not (DelayAttack or DropoutAttack);

    private bool IsRight(Suspect suspect) =>
        StepOf(suspect.Time) >= FirstStep(attack => attack.Attack is LinkAttack or ReplayAttack or SensorAttack);

    private bool IsOn(long step)
    {
        bool isOn = false;
        foreach (ScheduledAttack attack in _attacks)
        {
            isOn |= attack.IsOn(step);
        }

        return isOn;
    }

    private long StepOf(double time) => Clock.FirstStepFrom(time, _formation.Step);

    private long FirstStep(Func<ScheduledAttack, bool> counts) =>
        _attacks.Where(counts).Select(attack => _onsets[attack.Index]).Append(long.MaxValue).Min();
}
