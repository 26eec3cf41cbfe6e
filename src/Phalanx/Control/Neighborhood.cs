using System.Runtime.CompilerServices;
using Phalanx.Estimation;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Numerics;
using Phalanx.Sensing;
using static System.Runtime.Intrinsics.Vector256;

namespace Phalanx.Control;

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
    private readonly Correspondent[] _heard;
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
        _heard = [.. setup.Neighbors.Select(link => new Correspondent(link, _layout, setup.Inputs, _timeout))];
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
        foreach (Correspondent one in _heard)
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
        foreach (Correspondent one in _heard)
        {
            hasTrusted |= one.IsTrusted;
            hasLive |= one.IsLive;
        }

        bool isSame = true;
        double counted = 0;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            Correspondent one = _heard[slot];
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
        for (int q = 0; q < _layout.Quads; q++)
        {
            team.MidChi.Quads[q] = team.Chi.Quads[q];
            team.Chi.Quads[q] = team.ChiDrift.Quads[q] = team.GuideDrift.Quads[q] = team.ChiAtRates.Quads[q] = Quad.Zero;
            team.NeighborCorrection.Quads[q] = Quad.Zero;
        }

        team.InputCost = Dense.Dot(_game.R, _own.Effort);
        _own.Depths = Quad.Zero;
        Quad[] exposure = team.Exposure.Quads;
        ReadOnlySpan<Quad> own = _own.ExposureQuads;
        for (int q = 0; q < exposure.Length; q++)
        {
            exposure[q] = team.Coupling * team.Coupling * own[q];
        }
    }

    /// <summary>
    /// Adds a link's part, with its distance from the leader if that is limited. Without the leader's state it guides too.
    /// </summary>
    private void Add(int slot, LeaderTrack? leader, bool isLimited)
    {
        AgentMessage own = _own, other = _heard[slot].Last;
        TeamError team = _team;
        double weight = _weights[slot] * _scale, lag = _heard[slot].Lag;
        for (int q = 0; q < _layout.Quads; q++)
        {
            Quad rate = _layout.Unwound(q, other.DriftAt(q)), apart = _layout.Angles.Shortest(q, own.StateAt(q) - other.StateAt(q));
            Quad error = isLimited
                ? own.StateAt(q) - leader!.State.Quads[q] - _screen!.Distance(slot, q)
                : apart - (lag * (rate + other.CorrectionAt(q)));
            team.Chi.Quads[q] += weight * _layout.Angles.Shortest(q, error);
            team.ChiDrift.Quads[q] += weight * (own.DriftAt(q) - rate);

            // Only a follower with a model has a holding input to guide.
            if (leader is null && _known is not null)
            {
                Guide(q, weight, apart, rate, other.InputAt(q));
                team.NeighborCorrection.Quads[q] += weight * other.CorrectionAt(q);
            }
        }

        if (other.Sender != 0)
        {
            Quad[] exposure = team.Exposure.Quads;
            ReadOnlySpan<Quad> theirs = other.ExposureQuads;
            for (int q = 0; q < exposure.Length; q++)
            {
                exposure[q] += weight * weight * theirs[q];
            }

            own.Depths += (leader is null ? weight / team.Coupling : 0) * other.Depths;
            team.InputCost += Dense.Dot(_game.NeighborR, other.Effort);
        }
    }

    /// <summary>
    /// The leader's rate is all that the holding input has to match, so with it the neighbours' drifts and corrections are not used.
    /// </summary>
    private void AddLeader(LeaderTrack leader)
    {
        TeamError team = _team;
        for (int q = 0; q < _layout.Quads; q++)
        {
            Quad apart = _layout.Angles.Shortest(q, _own.StateAt(q) - leader.State.Quads[q]);
            team.Chi.Quads[q] += _leaderWeight * apart;
            team.FromSlot.Quads[q] = team.Coupling * apart;
            Guide(q, team.Coupling, apart, leader.Rate.Quads[q], Quad.Zero);
        }

        if (_known is null || _pinning == team.Coupling || _known.Region.Radius(team.Chi) < OperatingRegion.TerminalRadius)
        {
            team.ChiDrift.AddScaled(_leaderWeight / team.Coupling, team.GuideDrift);
            return;
        }

        // Away from the slot these are the critic's data, and must be a function of χ. A neighbour's drift makes them so, but the
        // leader's rate is not the drift at the slot.
        StateEstimator estimator = _known.Perception.Estimator;
        _slot.Set(estimator.MidState);
        _slot.AddScaled(-1 / team.Coupling, team.ChiAtRates);
        _known.Plant.Evaluate(_known.Own.MidTime, _slot, _driftAtSlot);
        team.ChiDrift.AddScaled(_leaderWeight, estimator.Drift);
        team.ChiDrift.AddScaled(-_leaderWeight, _driftAtSlot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Guide(int q, double weight, Quad apart, Quad drift, Quad input)
    {
        _team.GuideDrift.Quads[q] += weight * (_own.DriftAt(q) - drift);
        _team.ChiAtRates.Quads[q] += weight * (apart - (_layout.Period / 2 * (_own.DriftAt(q) + _own.InputAt(q) - drift - input)));
    }

    private void FollowLeaderStep(long step)
    {
        _own.LeaderStep = _own.LeaderStep > step + Correspondent.Lead ? -1 : _own.LeaderStep;
        foreach (Correspondent one in _heard)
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
        Quad means = MinNative(MaxNative(_own.Depths, Quad.Zero), Create(1e30));
        double first = means[0] + 1, second = means[1] + first, third = means[2] + second, fourth = means[3] + third;
        _own.Depths = Create(first, second, third, fourth);
        _team.WeakestMode = _team.HearsOfLeader ? third / fourth : _team.WeakestMode;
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
