using Phalanx.Mqtt.Protocol;

namespace Phalanx.Mqtt.Agents;

/// <summary>How a measurement stands to those before it.</summary>
internal enum Turn
{
    /// <summary>It carries the present run on.</summary>
    Next,

    /// <summary>It is the first of a run.</summary>
    NewRun,

    /// <summary>The run is the same, but the robot counts its steps anew.</summary>
    NewClock,
    Repeated,
    Stale,
    Early,
}

/// <summary>
/// Decides which of a robot's measurements to follow. One that breaks the sequence is followed only once that sequence has
/// fallen silent. So a stray message cannot take a live agent away, and neither it nor a robot's restart can lock one out.
/// </summary>
internal sealed class Timeline(double period)
{
    /// <summary>The most steps that a live sequence may skip beyond those that have had time to pass.</summary>
    private const int LongestLeap = 64;

    /// <summary>A clock that has gone back must be seen to run for this many measurements.</summary>
    private const int Witnesses = 3;
    private double _heardAt;
    private long _rivalStep;
    private int _rivalCount;

    /// <summary>The newest measurement that was followed.</summary>
    public Reading? Last { get; private set; }

    /// <summary>Where the robot's clock stands, in steps; null in lockstep, and once it has been silent for two periods.</summary>
    public double? PositionAt(double now) =>
        Last is { IsLockstep: false } last && (now - _heardAt) / (last.Pace ?? period) is <= 2 and var passed ? last.Step + passed : null;

    public Turn Place(Reading reading, double now)
    {
        Turn turn = Judge(reading, now);
        bool isFollowed = turn is Turn.Next or Turn.NewRun or Turn.NewClock;
        Last = isFollowed ? reading : Last;
        if (isFollowed || (turn == Turn.Repeated && reading.IsLockstep))
        {
            _heardAt = now;
            _rivalCount = 0;
        }

        return turn;
    }

    private Turn Judge(Reading reading, double now)
    {
        if (Last is not { } last)
        {
            return Turn.NewRun;
        }

        bool isSilent = now - _heardAt > Math.Max(1, 3 * period);
        if (reading.Run != last.Run)
        {
            return isSilent ? Turn.NewRun : Turn.Stale;
        }

        if (reading.Step >= last.Step)
        {
            bool isPlausible = reading.Step - last.Step <= LongestLeap + ((now - _heardAt) / (last.Pace ?? period));
            return reading.Step == last.Step ? Turn.Repeated : isSilent || isPlausible ? Turn.Next : Turn.Early;
        }

        // A robot in lockstep repeats its step until it is answered.
        bool runs = reading.Step > _rivalStep || (reading.IsLockstep && reading.Step == _rivalStep);
        _rivalCount = runs ? _rivalCount + 1 : 1;
        _rivalStep = reading.Step;
        return isSilent && _rivalCount >= Witnesses ? Turn.NewClock : Turn.Stale;
    }
}
