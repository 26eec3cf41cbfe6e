using Phalanx.Control;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;
using Phalanx.Stages.Estimation;

namespace Phalanx.Stages.Network;

/// <summary>
/// Forms χ from the neighbours' messages, whichever arrive. A late or missing message is replaced by the last good one, carried
/// forward at its rate. A neighbour that stays silent or is suspect is left out, and the others weigh more so that the loop gain is
/// kept. If all are silent, the follower holds its place relative to where it last heard them. Relayed news counts as a link to the
/// leader, which takes its weight from the others.
/// </summary>
internal sealed class Neighborhood
{
    private const int DefaultTimeoutSteps = 25;
    private readonly TeamError _team;
    private readonly LocalGame _game;
    private readonly AgentMessage _own;
    private readonly Knowledge? _known;
    private readonly StateLayout _layout;
    private readonly NeighborLink[] _heard;
    private readonly double[] _weights;
    private readonly Relay? _relay;
    private readonly Screen? _screen;
    private readonly Vec _slot;
    private readonly Vec _driftAtSlot;
    private readonly long _timeout;
    private readonly double _pinning;

    /// <summary>What the weights of the links that count are multiplied by, so that with the leader's they add up to κ.</summary>
    private double _scale;
    private double _leaderWeight;
    private long _lastCompleteStep = long.MinValue;
    private long _leaderHeardAt;
    private long _lastStep;

    /// <summary>It passes news of the leader on in the follower's <paramref name="own"/> message.</summary>
    public Neighborhood(AgentSetup setup, ControllerOptions options, TeamError team, LocalGame game, AgentMessage own, Knowledge? known)
    {
        _team = team;
        _game = game;
        _own = own;
        _known = known;
        _layout = new(setup);
        _timeout = TimeoutSteps(options, setup.Period);
        _heard = [.. setup.Neighbors.Select(link => new NeighborLink(link, _layout, setup.Inputs, _timeout))];
        _weights = new double[_heard.Length];
        _pinning = setup.Neighbors.Where(link => link.From == 0).Sum(link => link.Weight);
        _slot = new(setup.States);
        _driftAtSlot = new(setup.States);
        int liars = Math.Min(options.Defense.Tolerated, _heard.Length);
        _relay = options.Relays ? new(_heard, _layout, own, liars, _timeout) : null;
        _screen = options.Detects ? new(_heard, _layout, known!.Region, known.Perception.Noise, liars, _timeout) : null;
    }

    /// <summary>Messages that were impossible, of the wrong size, from the future, or from an agent that is no neighbour.</summary>
    public long Refused { get; private set; }

    /// <summary>Periods in which some neighbour was left out for its silence.</summary>
    public long StepsShortHanded { get; private set; }

    /// <summary>The neighbours whose clocks are not this follower's, and what is added to their steps.</summary>
    public IEnumerable<(int Sender, long Steps)> Offsets =>
        _heard.Select(one => (one.Link.From, one.Clock.Steps)).Where(offset => offset.Steps != 0);

    public IEnumerable<Suspect> Suspects => _screen?.Suspects ?? [];

    public static long TimeoutSteps(ControllerOptions options, double period) =>
        LearningOptions.Steps(options.Defense.Timeout, period) ?? DefaultTimeoutSteps;

    /// <summary>The neighbours that are suspect at present.</summary>
    public IEnumerable<int> LeftOut => _heard.Where(one => one.IsSuspect).Select(one => one.Link.From);

    /// <summary>Each link as a user's law is shown it.</summary>
    public NeighborView[] Views() => [.. _heard.Select(one => new NeighborView(one, _own, _layout))];

    public void Receive(ReadOnlySpan<AgentMessage?> heard, long step)
    {
        if (step < _lastStep)
        {
            Array.ForEach(_heard, one => one.Restart());
            _relay?.Restart();
        }

        _lastStep = step;
        for (int k = 0; k < heard.Length; k++)
        {
            if (heard[k] is not { } message)
            {
                continue;
            }

            int slot = k < _heard.Length && _heard[k].Link.From == message.Sender ? k : SlotOf(message.Sender);
            bool isValid = slot >= 0 && message.HasSizeOf(_own) && message.IsPossible();
            Refused += isValid && (message.Step < 0 || _heard[slot].Take(message, step, _screen?.Resolution)) ? 0 : 1;
        }
    }

    /// <summary>Screens what was heard, and fills in the team error. False if χ is not finite.</summary>
    public bool Combine()
    {
        long step = _own.Step;
        bool isOnTime = true, isWhole = true;
        foreach (NeighborLink one in _heard)
        {
            one.Age(step);
            isOnTime &= one.Last.Step == step;
            isWhole &= one.IsLive;
        }

        _screen?.Accuse(_own, _team.HearsOfLeader);
        _relay?.Update(step);
        LeaderTrack? leader = _relay is { IsLive: true } ? _relay.Leader : null;
        _screen?.Compare(_own, leader);
        bool isSmooth = Weigh(hasNews: leader is not null);
        Begin();
        bool hasRates = _own.HasRates, isHeard = leader is not null;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            if (_weights[slot] > 0)
            {
                bool isLimited = _screen is not null && _screen.IsLimited(slot);
                Add(slot, leader, isLimited);
                isSmooth &= !isLimited;
                hasRates &= _heard[slot].Last.HasRates;
                isHeard |= _heard[slot].IsLive;
            }
        }

        _team.FromSlot.Set(_team.Chi);
        if (leader is not null)
        {
            AddLeader(leader);
            isSmooth &= _relay!.IsUnbroken;
        }

        _team.MidChi.Approach(_team.Chi, 0.5);
        _team.HasRate = leader is null ? hasRates && isHeard : _own.HasRates;
        _team.IsComplete = hasRates && isOnTime && isSmooth && _lastCompleteStep == step - 1;
        FollowLeaderStep(step);
        UpdateDepth();
        _lastCompleteStep = isOnTime ? step : _lastCompleteStep;
        StepsShortHanded += isWhole || step <= _timeout ? 0 : 1;
        return _team.Chi.IsFinite();
    }

    /// <summary>Shares κ out among those that count. Returns whether the shares are the last step's.</summary>
    private bool Weigh(bool hasNews)
    {
        bool hasTrusted = hasNews, hasLive = false;
        foreach (NeighborLink one in _heard)
        {
            hasTrusted |= one.IsTrusted;
            hasLive |= one.IsLive;
        }

        bool isSame = true;
        double counted = 0;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            NeighborLink one = _heard[slot];
            bool counts = hasTrusted ? one.IsTrusted && !(hasNews && one.Link.From == 0) : hasLive ? one.IsLive : one.Last.Step >= 0;
            double weight = counts ? one.Link.Weight : 0;
            isSame &= weight == _weights[slot];
            _weights[slot] = weight;
            counted += weight;
        }

        double leaderWeight = !hasNews ? 0 : counted == 0 ? _team.Coupling : Math.Max(_pinning, Graph.LeaderShare * _team.Coupling);
        isSame &= leaderWeight == _leaderWeight;
        _leaderWeight = leaderWeight;
        _scale = (_team.Coupling - leaderWeight) / counted;
        return isSame;
    }

    private void Begin()
    {
        TeamError team = _team;
        team.MidChi.Set(team.Chi);
        team.Chi.Clear();
        team.ChiDrift.Clear();
        team.GuideDrift.Clear();
        team.ChiAtRates.Clear();
        team.NeighborCorrection.Clear();
        team.InputCost = Dense.Dot(_game.R, _own.Effort);
        Dense.SetScaled(team.Exposure, team.Coupling * team.Coupling, _own.Exposure);
        Dense.Clear(_own.Depth);
    }

    /// <summary>
    /// Adds a link's part, with its distance from the leader if that is limited. Without the leader's state it guides too.
    /// </summary>
    private void Add(int slot, LeaderTrack? leader, bool isLimited)
    {
        AgentMessage other = _heard[slot].Last;
        TeamError team = _team;
        double weight = _weights[slot] * _scale, lag = _heard[slot].Lag;
        ReadOnlySpan<double> own = _own.State, ownDrift = _own.Drift, state = other.State, drift = other.Drift, held = other.Correction;
        for (int j = 0; j < own.Length; j++)
        {
            double rate = _layout.Unwound(j, drift[j]), apart = _layout.Angles.Shortest(j, own[j] - state[j]);
            double error = isLimited ? own[j] - leader!.State[j] - _screen!.Distance(slot)[j] : apart - (lag * (rate + held[j]));
            team.Chi[j] += weight * _layout.Angles.Shortest(j, error);
            team.ChiDrift[j] += weight * (ownDrift[j] - rate);

            // Only a follower with a model has a holding input to guide.
            if (leader is null && _known is not null)
            {
                Guide(j, weight, apart, rate, other.Input[j]);
                team.NeighborCorrection[j] += weight * held[j];
            }
        }

        if (other.Sender != 0)
        {
            Span<double> exposure = team.Exposure, depth = _own.Depth;
            ReadOnlySpan<double> theirs = other.Exposure;
            for (int at = 0; at < exposure.Length; at++)
            {
                exposure[at] += weight * weight * theirs[at];
            }

            for (int k = 0; k < depth.Length && leader is null; k++)
            {
                depth[k] += weight / team.Coupling * other.Depth[k];
            }

            team.InputCost += Dense.Dot(_game.NeighborR, other.Effort);
        }
    }

    /// <summary>
    /// The leader's rate is all that the holding input has to match, so with it the neighbours' drifts and corrections are not used.
    /// </summary>
    private void AddLeader(LeaderTrack leader)
    {
        TeamError team = _team;
        ReadOnlySpan<double> own = _own.State;
        for (int j = 0; j < own.Length; j++)
        {
            double apart = _layout.Angles.Shortest(j, own[j] - leader.State[j]);
            team.Chi[j] += _leaderWeight * apart;
            team.FromSlot[j] = team.Coupling * apart;
            Guide(j, team.Coupling, apart, leader.Rate[j], 0);
        }

        if (_known is null || _pinning == team.Coupling || _known.Region.Radius(team.Chi) < OperatingRegion.TerminalRadius)
        {
            team.ChiDrift.AddScaled(_leaderWeight / team.Coupling, team.GuideDrift);
            return;
        }

        // Away from the slot these are the critic's data, and must be a function of χ. A neighbour's drift makes them so, but the
        // leader's rate is not the drift at the slot.
        KalmanFilter estimator = _known.Perception.Estimator;
        _slot.Set(estimator.MidState);
        _slot.AddScaled(-1 / team.Coupling, team.ChiAtRates);
        _known.Plant.Evaluate(_known.Own.MidTime, _slot, _driftAtSlot);
        team.ChiDrift.AddScaled(_leaderWeight, estimator.Drift);
        team.ChiDrift.AddScaled(-_leaderWeight, _driftAtSlot);
    }

    private void Guide(int j, double weight, double apart, double drift, double input)
    {
        double ownDrift = _own.Drift[j];
        _team.GuideDrift[j] += weight * (ownDrift - drift);
        _team.ChiAtRates[j] += weight * (apart - (_layout.Period / 2 * (ownDrift + _own.Input[j] - drift - input)));
    }

    private void FollowLeaderStep(long step)
    {
        _own.LeaderStep = _own.LeaderStep > step + NeighborLink.Lead ? -1 : _own.LeaderStep;
        foreach (NeighborLink one in _heard)
        {
            if (!one.IsSuspect && one.Last.LeaderStep > _own.LeaderStep && one.Last.LeaderStep <= one.Last.Step)
            {
                _own.LeaderStep = one.Last.LeaderStep;
                _leaderHeardAt = step;
            }
        }

        _team.HearsOfLeader = _relay is { IsLive: true } || (_own.LeaderStep >= 0 && step - _leaderHeardAt <= _timeout);
    }

    /// <summary>
    /// One Jacobi sweep of inverse iteration on D⁻¹H, given the neighbours' mean depths. With news, there is nothing to find.
    /// </summary>
    private void UpdateDepth()
    {
        double before = 1;
        foreach (ref double depth in _own.Depth)
        {
            before = depth = Math.Min(double.MaxNumber(depth, 0), 1e30) + before;
        }

        _team.WeakestMode = _team.HearsOfLeader ? _own.Depth[^2] / _own.Depth[^1] : _team.WeakestMode;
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
