using Phalanx.Control;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>One agent that a follower hears: its last good message, on the follower's clock, and how far it is believed.</summary>
internal sealed class NeighborLink(Link link, StateLayout layout, int inputs, Silence silence)
{
    /// <summary>How many periods a sender's clock may be ahead.</summary>
    public const int Lead = 2;
    private readonly MotionTest _motion = new(layout);
    private long _heardAt;
    private long _sentAt;
    private long _interval;

    public Link Link { get; } = link;

    public Silence Silence => silence;

    /// <summary>Its weight as last told, if that was above 0.</summary>
    public double Weight { get; private set; } = link.Weight;

    /// <summary>Whether it has been told to have no weight at present.</summary>
    public bool IsDown { get; private set; }

    public AgentMessage Last { get; } = new(layout.States, inputs);

    public ClockOffset Clock { get; } = new(Lead, Math.Max(silence.Timeout, Lead));

    /// <summary>Follows what it says of the leader.</summary>
    public MotionTest SampleTest { get; } = new(layout);

    /// <summary>Whether its state has parted from its own rates since the screen last looked.</summary>
    public bool HasBrokenMotion { get; set; }

    /// <summary>The leader's step at which its samples parted from their own rates; -1 if they have not, or nobody disputes it.</summary>
    public long SamplesBrokeAt { get; set; } = -1;

    /// <summary>Whether a better leader sample contradicts its own.</summary>
    public bool IsSampleDisputed { get; set; }

    /// <summary>Whether it is left out for false messages.</summary>
    public bool IsSuspect { get; set; }

    /// <summary>Whether it has been heard within the timeout.</summary>
    public bool IsLive { get; private set; }

    public bool IsTrusted => IsLive && !IsSuspect;

    public bool HasSample { get; private set; }

    /// <summary>Whether it is taken to stay where it last said that it was.</summary>
    public bool IsResting { get; private set; }

    /// <summary>The time over which its last message is carried forward.</summary>
    public double Lag { get; private set; }

    /// <summary>Its state now. Its feedback is left out of that: carried forward, it would amplify fast motion.</summary>
    public double[] Present { get; } = new double[layout.States];

    /// <summary>Takes in a message, and tests it to a resolution in each state. False if it is from the future.</summary>
    public bool Take(AgentMessage message, long step, Vec? resolution)
    {
        bool isRealigned = Clock.Observe(message.Step, step);
        if (Clock.Lag(message.Step, step) < -Lead)
        {
            return false;
        }

        if (isRealigned || message.Step + Clock.Steps > Last.Step)
        {
            if (Last.Step >= 0 && message.Step > _sentAt && message.Step - _sentAt <= silence.Timeout && resolution is not null)
            {
                Test(message, resolution.Value);
            }

            _interval = Last.Step < 0 ? 0 : step - _heardAt;
            Last.CopyFrom(message);
            Clock.Translate(Last);
            _sentAt = message.Step;
            _heardAt = step;
        }

        return true;
    }

    /// <summary>Call it once this step's messages are in.</summary>
    public void Age(long step)
    {
        IsLive = Last.Step >= 0 && step - _heardAt <= silence.Patience;
        HasSample = IsLive && Last.NewsStep >= 0 && Last.NewsStep <= Last.Step;
        IsResting = silence.Rests(step - _heardAt, _interval);
        Lag = IsResting ? 0 : layout.Period * Math.Min(step - Last.Step, silence.Reach(_interval));
        ReadOnlySpan<double> state = Last.State, drift = Last.Drift, correction = Last.Correction;
        for (int j = 0; j < state.Length; j++)
        {
            Present[j] = state[j] + (Lag * (layout.Unwound(j, drift[j]) + correction[j]));
        }
    }

    public void Weigh(double weight) => (IsDown, Weight) = (weight == 0, weight > 0 ? weight : Weight);

    /// <summary>Shows the link to a user's law, given the follower's own state.</summary>
    public void Describe(NeighborView view, Vec own, Headway headway, long step)
    {
        view.Weight = IsTrusted && !IsDown ? Weight : 0;
        view.Age = Last.Step < 0 ? double.PositiveInfinity : (step - Last.Step) * layout.Period;
        for (int j = 0; j < own.Length; j++)
        {
            view.SetError(j, Last.Step < 0 ? 0 : layout.Angles.Shortest(j, own[j] - Present[j] + headway.GapTo(Link.From, j)));
        }
    }

    /// <summary>Forgets what was heard, which is dated by a clock that is no more.</summary>
    public void Restart()
    {
        Last.Step = Last.LeaderStep = Last.NewsStep = SamplesBrokeAt = -1;
        Clock.Reset();
    }

    private void Test(AgentMessage message, Vec resolution)
    {
        long steps = message.Step - _sentAt, sampleStep = message.NewsStep + Last.Step - _sentAt;
        HasBrokenMotion |= Last.HasRates && message.HasRates
            && _motion.IsBrokenBy(Motion.OfSender(Last), Motion.OfSender(message), steps, resolution);
        if (Last.NewsStep >= 0 && message.NewsStep >= 0 && sampleStep != Last.NewsStep
            && SampleTest.IsBrokenBy(Motion.OfLeader(Last), Motion.OfLeader(message), sampleStep - Last.NewsStep, resolution)
            && SamplesBrokeAt < 0)
        {
            SamplesBrokeAt = Math.Clamp(sampleStep, 0, Last.Step + steps);
        }
    }
}
