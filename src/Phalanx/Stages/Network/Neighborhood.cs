using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>
/// Forms χ from the neighbours' messages, whichever arrive. A late or missing message is replaced by the last good one, carried
/// forward at its rate. A neighbour that stays silent or is suspect is left out, and the others weigh more so that the loop gain is
/// kept. A relayed leader sample counts as a link to the leader, which takes its weight from the others. So does
/// <see cref="DeadReckoning"/> while no word of the leader comes. Without that, a follower that hears nobody holds its place relative to
/// where it last heard them.
/// </summary>
internal sealed class Neighborhood
{
    private const string SilenceNote = "A neighbour fell silent for longer than defense.timeout and was left out meanwhile.";

    private readonly StateLayout _layout;
    private readonly NeighborLink[] _heard;
    private readonly LinkWeights _weights;
    private readonly Headway _headway;
    private readonly Relay? _relay;
    private readonly Screen? _screen;
    private readonly DeadReckoning? _reckoning;
    private readonly Vec _slot;
    private readonly Vec _driftAtSlot;
    private readonly long _timeout;
    private long _lastCompleteStep = long.MinValue;
    private long _leaderHeardAt, _leaderPatience;
    private long _lastStep;
    private long _refused;
    private bool _hasMissedAny, _isReweighed;

    public Neighborhood(AgentSetup setup, ControllerOptions options, Design design)
    {
        _layout = new(setup);
        _timeout = options.Defense.TimeoutSteps(setup.Period);
        _heard = [.. setup.Neighbors
            .Select(link => new NeighborLink(link, _layout, setup.Inputs, Silence.Of(link.From, options, setup.Period)))];
        _weights = new(_heard, keepsCoupling: options.Kind == ControllerKind.Irl);
        _headway = new(setup);
        _slot = new(setup.States);
        _driftAtSlot = new(setup.States);
        Forwarded = new(setup.States);
        bool isViewed = options.Law is not null || options.Trigger is not null;
        Team = new(setup.States, setup.Coupling)
        {
            Neighbors = isViewed ? [.. setup.Neighbors.Select(link => new NeighborView(link.From, setup.States))] : [],
            Sent = isViewed ? new double[setup.States] : [],
        };
        int liars = Math.Min(options.Defense.Tolerated, _heard.Length);
        _relay = options.Relays && !_headway.IsOn ? new(_heard, _layout, Forwarded, liars, _timeout) : null;
        _screen = options.Detects ? new(_heard, _layout, liars, _timeout) : null;

        // The baselines stay plain, and so does the twin of exported C.
        bool extrapolates = options.Defense.OnSilence is null or SilenceRule.Extrapolate;
        _reckoning = options.Kind == ControllerKind.Irl && design.FixedGains is null && extrapolates ? new(_layout, _timeout) : null;
    }

    public TeamError Team { get; }

    public Forwarded Forwarded { get; }

    /// <summary>The neighbours that are suspect at present.</summary>
    public IEnumerable<int> LeftOut => _heard.Where(one => one.IsSuspect).Select(one => one.Link.From);

    public IReadOnlyList<Alarm> Alarms => _screen?.Alarms.All ?? [];

    /// <summary>Takes the links' present weights; none for those of the setup.</summary>
    public void Weigh(ReadOnlySpan<double> weights)
    {
        for (int slot = 0; slot < _heard.Length && (_isReweighed || !weights.IsEmpty); slot++)
        {
            _heard[slot].Weigh(weights.IsEmpty ? _heard[slot].Link.Weight : weights[slot]);
        }

        _isReweighed = !weights.IsEmpty;
    }

    public TeamError Combine(ReadOnlySpan<AgentMessage?> heard, Belief belief, Design design)
    {
        Receive(heard, belief.Step);
        if (belief.Measured.IsCurrent)
        {
            Track? leader = Assess(belief, design.Region);
            _headway.Update(belief.State);
            FollowLeaderStep(belief.Step);
            Sum(leader ?? Reckon(belief, design), belief, design);
            if (_leaderHeardAt == belief.Step && Forwarded.LeaderStep >= 0)
            {
                _reckoning?.Follow(Team, belief, design.Model);
            }

            UpdateDepth();
            for (int slot = 0; slot < Team.Neighbors.Length; slot++)
            {
                _heard[slot].Describe(Team.Neighbors[slot], belief.Relative.State, _headway, belief.Step);
            }
        }

        Team.IsValid = belief.Measured.IsCurrent && Team.Chi.IsFinite();
        return Team;
    }

    /// <summary>Adds what the stage has to say.</summary>
    public ControllerReport Complete(ControllerReport report) => _heard.Aggregate(
        (report with { Suspects = [.. _screen?.Suspects ?? []], RefusedMessages = _refused }).Noting(_hasMissedAny, SilenceNote),
        (sofar, one) => sofar.Noting(one.Clock.Steps != 0, FormattableString.Invariant(
            $"The clock or delay of agent {one.Link.From} was made up for, by {one.Clock.Steps:+0;-0} steps.")));

    /// <summary>Refuses a message that is impossible, of the wrong size, from the future, or from an agent that is no neighbour.</summary>
    private void Receive(ReadOnlySpan<AgentMessage?> heard, long step)
    {
        if (step < _lastStep)
        {
            Array.ForEach(_heard, one => one.Restart());
            _relay?.Restart();
            _reckoning?.Restart();
        }

        _lastStep = step;
        for (int k = 0; k < heard.Length; k++)
        {
            if (heard[k] is { } message)
            {
                int slot = k < _heard.Length && _heard[k].Link.From == message.Sender ? k : SlotOf(message.Sender);
                bool isValid = slot >= 0 && message.HasSizeOf(_heard[slot].Last) && message.IsPossible();
                _refused += isValid && (message.Step < 0 || _heard[slot].Take(message, step, _screen?.Resolution)) ? 0 : 1;
            }
        }
    }

    /// <summary>Decides how far each link is believed. Returns where the leader is, if that is relayed.</summary>
    private LeaderTrack? Assess(Belief belief, OperatingRegion region)
    {
        foreach (NeighborLink one in _heard)
        {
            one.Age(belief.Step);
            _hasMissedAny |= one is { IsLive: false, IsDown: false, Silence.IsFault: true } && belief.Step > _timeout;
        }

        _screen?.Accuse(belief.Step, Forwarded, Team.HearsOfLeader);
        _relay?.Update(belief.Step);
        LeaderTrack? leader = _relay is { IsLive: true } ? _relay.Leader : null;
        _screen?.Compare(belief, leader, region);
        return leader;
    }

    /// <summary>Where a silent leader may be. Once that has stopped, a follower that hears others goes with them for good.</summary>
    private DeadReckoning? Reckon(Belief belief, Design design)
    {
        if (Team.HearsOfLeader || _reckoning is not { HasBegun: true })
        {
            return null;
        }

        _reckoning.Carry(belief, design);
        if (!_reckoning.IsMoving && IsAnyLive())
        {
            _reckoning.Restart();
        }

        return _reckoning.HasBegun ? _reckoning : null;
    }

    /// <summary>χ = Σⱼ aᵢⱼ(y - yⱼ), and likewise its drift, its exposure and the inputs' cost.</summary>
    private void Sum(Track? leader, Belief belief, Design design)
    {
        Begin(belief, design.Game);
        bool isSmooth = _weights.Update(hasLeader: leader is not null), isOnTime = true;
        bool hasRates = belief.Relative.HasRates, isHeard = leader is not null;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            isOnTime &= _heard[slot].Last.Step == belief.Step;
            if (_weights.Counts(slot))
            {
                bool isLimited = _screen is not null && _screen.IsLimited(slot);
                Add(slot, leader, isLimited, belief.Relative, design);
                isSmooth &= !isLimited;
                hasRates &= _heard[slot].Last.HasRates;
                isHeard |= _heard[slot].IsLive;
            }
        }

        Team.FromSlot.Set(Team.Chi);
        Team.IsRegulating = leader is not null && _weights.HearsLeaderAlone && Dense.MaxAbs(leader.Rate) == 0;
        if (leader is not null)
        {
            AddLeader(leader, belief, design);
            isSmooth &= _relay is { IsLive: true, IsUnbroken: true };
        }

        bool isRead = belief.Measured.AreAllRead;
        Team.MidChi.Approach(Team.Chi, 0.5);
        Team.HasRate = leader is null ? hasRates && isHeard : belief.Relative.HasRates;

        // Under a headway, χ̇ is not the difference of the agents' rates.
        Team.IsComplete = hasRates && isOnTime && isSmooth && isRead && _lastCompleteStep == belief.Step - 1 && !_headway.IsOn;
        _lastCompleteStep = isOnTime && isRead ? belief.Step : _lastCompleteStep;
    }

    private void Begin(Belief belief, LocalGame game)
    {
        Team.MidChi.Set(Team.Chi);
        Team.Chi.Clear();
        Team.ChiDrift.Clear();
        Team.GuideDrift.Clear();
        Team.ChiAtRates.Clear();
        Team.NeighborCorrection.Clear();
        Team.InputCost = Dense.Dot(game.R, belief.LastCommand.Effort);
        Team.Exposure.SetScaled(Team.Coupling * Team.Coupling, belief.Exposure);
        Dense.Clear(Forwarded.Depth);
    }

    /// <summary>
    /// Adds a link's part, with its distance from the leader if that is limited. Without the leader's state it guides too.
    /// </summary>
    private void Add(int slot, Track? leader, bool isLimited, RelativeMotion own, Design design)
    {
        AgentMessage other = _heard[slot].Last;
        double weight = _weights[slot], lag = _heard[slot].Lag;
        ReadOnlySpan<double> state = other.State, drift = other.Drift, held = other.Correction, ownState = own.State, ownDrift = own.Drift;
        Span<double> chi = Team.Chi, chiDrift = Team.ChiDrift;

        // Only a follower with a model has a holding input to guide.
        bool guides = leader is null && design.Use != ModelUse.None, isResting = _heard[slot].IsResting;
        for (int j = 0; j < state.Length; j++)
        {
            double rate = isResting ? -held[j] : _layout.Unwound(j, drift[j]), apart = _layout.Angles.Shortest(j, ownState[j] - state[j]);
            apart += _headway.GapTo(other.Sender, j);
            double error = isLimited ? ownState[j] - leader!.State[j] - _screen!.Distance(slot)[j] : apart - (lag * (rate + held[j]));
            chi[j] += weight * _layout.Angles.Shortest(j, error);
            chiDrift[j] += weight * (ownDrift[j] - rate);
            if (guides)
            {
                Guide(j, own, weight, apart, rate, other.Input[j]);
                Team.NeighborCorrection[j] += weight * held[j];
            }
        }

        if (other.Sender != 0)
        {
            Dense.AddScaled(Team.Exposure, weight * weight, other.Exposure);
            Dense.AddScaled(Forwarded.Depth, leader is null ? weight / Team.Coupling : 0, other.Depth);
            Team.InputCost += Dense.Dot(design.Game.NeighborR, other.Effort);
        }
    }

    /// <summary>
    /// The leader's rate is all that the holding input has to match, so with it the neighbours' drifts and corrections are not used.
    /// </summary>
    private void AddLeader(Track leader, Belief belief, Design design)
    {
        for (int j = 0; j < _layout.States; j++)
        {
            double apart = _layout.Angles.Shortest(j, belief.Relative.State[j] - leader.State[j]);
            Team.Chi[j] += _weights.OfLeader * apart;
            Team.FromSlot[j] = Team.Coupling * apart;
            Guide(j, belief.Relative, Team.Coupling, apart, leader.Rate[j], 0);
        }

        if (design.Use == ModelUse.None || Team.IsRegulating || design.Region.Radius(Team.Chi) < OperatingRegion.TerminalRadius)
        {
            Team.ChiDrift.AddScaled(_weights.OfLeader / Team.Coupling, Team.GuideDrift);
            return;
        }

        // Away from the slot these are the critic's data, and must be a function of χ. A neighbour's drift makes them so, but a moving
        // leader's rate is not the drift at the slot.
        _slot.SetSum(belief.Filtered.MidState, -1 / Team.Coupling, Team.ChiAtRates);
        design.Model.Evaluate(belief.Measured.MidTime, _slot, _driftAtSlot);
        Team.ChiDrift.AddScaled(_weights.OfLeader, belief.Filtered.Drift);
        Team.ChiDrift.AddScaled(-_weights.OfLeader, _driftAtSlot);
    }

    private void Guide(int j, RelativeMotion own, double weight, double apart, double drift, double input)
    {
        Team.GuideDrift[j] += weight * (own.Drift[j] - drift);
        Team.ChiAtRates[j] += weight * (apart - (_layout.Period / 2 * (own.Drift[j] + own.Input[j] - drift - input)));
    }

    private void FollowLeaderStep(long step)
    {
        Forwarded.LeaderStep = Forwarded.LeaderStep > step + NeighborLink.Lead ? -1 : Forwarded.LeaderStep;
        foreach (NeighborLink one in _heard)
        {
            if (!one.IsSuspect && one.Last.LeaderStep > Forwarded.LeaderStep && one.Last.LeaderStep <= one.Last.Step)
            {
                Forwarded.LeaderStep = one.Last.LeaderStep;
                (_leaderHeardAt, _leaderPatience) = (step, Math.Max(one.Silence.Patience, _timeout));
            }
        }

        Team.HearsOfLeader = _relay is { IsLive: true } || (Forwarded.LeaderStep >= 0 && step - _leaderHeardAt <= _leaderPatience);
    }

    /// <summary>One Jacobi sweep of inverse iteration on D⁻¹H, given the neighbours' mean depths. With a relay, those are zero.</summary>
    private void UpdateDepth()
    {
        double before = 1;
        foreach (ref double depth in Forwarded.Depth.AsSpan())
        {
            before = depth = Math.Min(double.MaxNumber(depth, 0), 1e30) + before;
        }

        Team.WeakestMode = Team.HearsOfLeader ? Forwarded.Depth[^2] / Forwarded.Depth[^1] : Team.WeakestMode;
    }

    private bool IsAnyLive()
    {
        bool isAnyLive = false;
        foreach (NeighborLink one in _heard)
        {
            isAnyLive |= one.IsLive;
        }

        return isAnyLive;
    }

    private int SlotOf(int sender)
    {
        int slot = _heard.Length - 1;
        while (slot >= 0 && _heard[slot].Link.From != sender)
        {
            slot--;
        }

        return slot;
    }
}
