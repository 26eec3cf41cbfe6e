using System.Runtime.CompilerServices;
using Phalanx.Control;

namespace Phalanx.Signals;

/// <summary>
/// Estimates how a sender's count of steps stands to a listener's, from when its messages arrive. One-way messages cannot tell
/// a delay from an offset. So a lag that transit can explain is taken for a delay on a shared clock, which stays exact; any other
/// that lasts is taken for an offset, and the fastest message as having just been measured.
/// </summary>
/// <param name="ahead">How many periods a message on a shared clock may seem early.</param>
/// <param name="behind">How many it may be late.</param>
internal sealed class ClockOffset(double ahead, double behind)
{
    /// <summary>So many messages in a row must agree, over as many periods, so that neither a stray one nor a backlog moves it.</summary>
    public const int Witnesses = 5;

    /// <summary>Clocks that are not shared drift, and are realigned once messages lie idle for a period, or miss the wait.</summary>
    private const double Earliest = -1, Latest = 0.5;

    /// <summary>The part of a period after its own measurement in which a listener can still use a message at once.</summary>
    private const double Grace = 0.25;

    private int _witnesses;
    private long _lastSent;
    private double _since;
    private double _leastLag;

    /// <summary>What to add to a step of the sender's to get the listener's; 0 on a shared clock.</summary>
    public long Steps { get; private set; }

    /// <summary>Whether a message has fitted yet.</summary>
    public bool IsConfirmed { get; private set; }

    /// <summary>Whether a message of the sender's step, arriving at the listener's, agrees with the offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Fits(long sent, double now) => Lag(sent, now) >= -ahead && Lag(sent, now) <= behind;

    /// <summary>How many periods old a message is.</summary>
    public double Lag(long sent, double now) => now - sent - Steps;

    /// <summary>Takes in the arrival of a message. Returns whether that changed the offset.</summary>
    public bool Observe(long sent, double now)
    {
        bool fits = Fits(sent, now);
        IsConfirmed |= fits;
        if (Steps == 0 ? fits : Lag(sent, now) is >= Earliest and <= Latest)
        {
            _witnesses = 0;
            return false;
        }

        double lag = now - sent;
        if (_witnesses == 0 || sent < _lastSent || Math.Abs(lag - _leastLag) > 2 * Witnesses)
        {
            _witnesses = 1;
            _since = now;
            _leastLag = lag;
        }
        else if (sent > _lastSent)
        {
            _witnesses++;
            _leastLag = Math.Min(_leastLag, lag);
        }

        _lastSent = sent;
        return _witnesses >= Witnesses && now - _since > Witnesses - 1.5 && Align(_leastLag);
    }

    /// <summary>Sets the offset at once, from the listener's step less the sender's. Returns whether that changed it.</summary>
    public bool Align(double lag)
    {
        long before = Steps;
        Steps = lag >= -ahead && lag <= behind ? 0 : (long)Math.Ceiling(lag - Grace);
        _witnesses = 0;
        IsConfirmed = true;
        return Steps != before;
    }

    /// <summary>Puts the steps in a message of the sender's on the listener's clock. Those that are -1, for none, stay so.</summary>
    public void Translate(AgentMessage message)
    {
        message.Step = message.Step < 0 ? message.Step : Math.Max(0, message.Step + Steps);
        message.LeaderStep = message.LeaderStep < 0 ? message.LeaderStep : Math.Max(0, message.LeaderStep + Steps);

        // A leader sample from before the listener's first step cannot be dated.
        message.NewsStep = message.NewsStep < 0 ? message.NewsStep : Math.Max(-1, message.NewsStep + Steps);
    }

    /// <summary>Starts again from a shared clock, as when the listener counts anew.</summary>
    public void Reset()
    {
        Steps = 0;
        _witnesses = 0;
        IsConfirmed = false;
    }
}
