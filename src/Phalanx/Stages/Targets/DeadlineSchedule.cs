using Phalanx.Control;
using Phalanx.Deadlines;

namespace Phalanx.Stages.Targets;

/// <summary>Decides when a plan is to end, and says so as soon as that is after the deadline. Times count from the first step.</summary>
internal sealed class DeadlineSchedule(double deadline)
{
    /// <summary>The share of the limits that a plan may need before it takes longer, up to the deadline.</summary>
    public const double Gentle = 0.8;

    /// <summary>The same once the deadline is lost.</summary>
    private const double Hurried = 0.88;

    /// <summary>The shares of the deadline at which a plan ends: if it can gently, and at the latest.</summary>
    private const double Aim = 0.85, Latest = 0.97;

    /// <summary>
    /// A plan takes at most this many times as long as the policy would. A slower one saves little, and lets the error drift.
    /// </summary>
    private const double MostLeisure = 2;

    /// <summary>The end moves only by more than this share of the time left, since each move costs a new plan.</summary>
    private const double LeastMove = 0.002;

    /// <summary>
    /// The model is young at first, so nothing is declared before this share of the deadline, and all that can be by the second.
    /// </summary>
    private const double Earliest = 0.25, Decided = 0.48;

    /// <summary>The time that is declared leaves this factor for what the model misses.</summary>
    private const double Reserve = 1.25;

    public double Deadline => deadline;

    /// <summary>When the next plan is to end.</summary>
    public double End { get; private set; } = Aim * deadline;

    /// <summary>Null while the deadline seems within reach.</summary>
    public Lateness? Lateness { get; private set; }

    /// <summary>Moves the end, given the share of the limits that the last plan needed, and when the policy alone would arrive.</summary>
    public void Revise(double now, double end, double demand, double unplanned)
    {
        double latest = Latest * deadline, aim = double.MinNumber(Aim * deadline, MostLeisure * unplanned);
        double EndFor(double use) => now + IterativeLqr.TimeFor(end - now, demand, use);

        // The deadline is given up only when it needs more than the limits. After it, the end recedes only to the time declared.
        double late = end < latest ? 0 : end <= latest && demand <= 1 ? Math.Min(end, EndFor(Hurried)) : EndFor(Hurried);
        double last = Math.Max(end, Latest * Lateness?.EarliestTime ?? 0);
        double wanted = Math.Max(Math.Clamp(EndFor(Gentle), aim, latest), now > deadline ? Math.Min(late, last) : late);
        End = wanted == latest || Math.Abs(wanted - end) > LeastMove * (end - now) ? wanted : end;
    }

    /// <summary>
    /// Takes in when the follower now expects to arrive. What it has declared may be taken back only in the first half. After that the
    /// time changes only if it is no longer kept, or is far too late.
    /// </summary>
    public void Expect(double now, double arrival)
    {
        bool isOpen = now <= Decided * deadline, isLate = arrival > deadline && now >= Earliest * deadline;
        double time = Reserve * Math.Max(arrival, deadline);
        Lateness = !isLate && (isOpen || Lateness is null) ? null
            : Lateness is not { } declared ? new(now, time)
            : isOpen || arrival > declared.EarliestTime || Reserve * time < declared.EarliestTime ? declared with { EarliestTime = time }
            : declared;
    }
}
