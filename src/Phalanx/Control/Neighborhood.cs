using Phalanx.Estimation;
using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Numerics;
using Phalanx.Sensing;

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
    private readonly long _timeout;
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
            bool isSound = slot >= 0 && message.HasSizeOf(_own) && message.IsPossible();
            Refused += isSound && (message.Step < 0 || _heard[slot].Take(message, step, _screen?.Resolution)) ? 0 : 1;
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
        ReadOnlySpan<double> leader = _relay is { IsLive: true } ? _relay.Leader.State : [];
        _screen?.Compare(_own, leader);
        bool isSmooth = Weigh(hasNews: !leader.IsEmpty);
        Begin();
        bool hasRates = _own.HasRates, isHeard = !leader.IsEmpty;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            if (_weights[slot] > 0)
            {
                ReadOnlySpan<double> limited = _screen is null ? [] : _screen.Limited(slot);
                Add(_heard[slot], _weights[slot], leader, limited);
                isSmooth &= limited.IsEmpty;
                hasRates &= _heard[slot].Last.HasRates;
                isHeard |= _heard[slot].IsLive;
            }
        }

        _team.Chi.CopyTo(_team.FromSlot, 0);
        if (!leader.IsEmpty)
        {
            AddLeader(_relay!.Leader);
            isSmooth &= _relay.IsUnbroken;
        }

        Dense.Blend(_team.MidChi, _team.MidChi, _team.Chi, 0.5);
        _team.HasRate = leader.IsEmpty ? hasRates && isHeard : _own.HasRates;
        _team.IsComplete = hasRates && isOnTime && isSmooth && _lastCompleteStep == step - 1;
        FollowLeaderStep(step);
        UpdateDepth(_own.Depth);
        _lastCompleteStep = isOnTime ? step : _lastCompleteStep;
        StepsShortHanded += isWhole || step <= _timeout ? 0 : 1;
        return Dense.IsFinite(_team.Chi);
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

        bool Counts(Correspondent one) =>
            hasTrusted ? one.IsTrusted && !(hasNews && one.Link.From == 0) : hasLive ? one.IsLive : one.Last.Step >= 0;
        double counted = 0, pinning = 0;
        foreach (Correspondent one in _heard)
        {
            counted += Counts(one) ? one.Link.Weight : 0;
            pinning += one.Link.From == 0 ? one.Link.Weight : 0;
        }

        double leaderWeight = !hasNews ? 0 : counted == 0 ? _team.Coupling : Math.Max(pinning, Graph.LeaderShare * _team.Coupling);
        bool isSame = leaderWeight == _leaderWeight;
        _leaderWeight = leaderWeight;
        for (int slot = 0; slot < _heard.Length; slot++)
        {
            double weight = Counts(_heard[slot]) ? _heard[slot].Link.Weight * ((_team.Coupling - leaderWeight) / counted) : 0;
            isSame &= weight == _weights[slot];
            _weights[slot] = weight;
        }

        return isSame;
    }

    private void Begin()
    {
        for (int j = 0; j < _team.Chi.Length; j++)
        {
            _team.MidChi[j] = _team.Chi[j];
            _team.Chi[j] = _team.ChiDrift[j] = _team.GuideDrift[j] = _team.ChiAtRates[j] = _team.NeighborCorrection[j] = 0;
        }

        _team.InputCost = Dense.Dot(_game.R, _own.Effort);
        _own.Depth.Clear();
        Dense.SetScaled(_team.Exposure, _team.Coupling * _team.Coupling, _own.Exposure);
    }

    /// <summary>
    /// Adds a link's part, with its distance from the leader if that is limited. Without the leader's state it guides too.
    /// </summary>
    private void Add(Correspondent one, double weight, ReadOnlySpan<double> leader, ReadOnlySpan<double> limited)
    {
        AgentMessage other = one.Last;
        double lag = one.Lag(_own.Step);
        ReadOnlySpan<double> ownState = _own.State, ownDrift = _own.Drift;
        ReadOnlySpan<double> state = other.State, drift = other.Drift, correction = other.Correction;
        Span<double> chi = _team.Chi, chiDrift = _team.ChiDrift;

        // Only a follower with a model has a holding input to guide.
        bool guides = leader.IsEmpty && _known is not null;
        for (int j = 0; j < state.Length; j++)
        {
            double rate = _layout.Unwound(j, drift[j]), apart = _layout.Shortest(j, ownState[j] - state[j]);
            double error = limited.IsEmpty ? apart - (lag * (rate + correction[j])) : ownState[j] - leader[j] - limited[j];
            chi[j] += weight * _layout.Shortest(j, error);
            chiDrift[j] += weight * (ownDrift[j] - rate);
            if (guides)
            {
                Guide(j, weight, apart, rate, other.Input[j]);
                _team.NeighborCorrection[j] += weight * correction[j];
            }
        }

        if (other.Sender != 0)
        {
            Wide.AddScaled(_team.Exposure, weight * weight, other.Exposure);
            Dense.AddScaled(_own.Depth, leader.IsEmpty ? weight / _team.Coupling : 0, other.Depth);
            _team.InputCost += Dense.Dot(_game.NeighborR, other.Effort);
        }
    }

    /// <summary>
    /// The leader's rate is all that the holding input has to match, so with it the neighbours' drifts and corrections are not used.
    /// </summary>
    private void AddLeader(LeaderTrack leader)
    {
        for (int j = 0; j < leader.State.Length; j++)
        {
            double apart = _layout.Shortest(j, _own.State[j] - leader.State[j]);
            _team.Chi[j] += _leaderWeight * apart;
            _team.FromSlot[j] = _team.Coupling * apart;
            Guide(j, _team.Coupling, apart, leader.Rate[j], 0);
        }

        if (_known is null || _heard is [{ Link.From: 0 }] || _known.Region.Radius(_team.Chi) < OperatingRegion.TerminalRadius)
        {
            Dense.AddScaled(_team.ChiDrift, _leaderWeight / _team.Coupling, _team.GuideDrift);
            return;
        }

        // Away from the slot these are the critic's data, and must be a function of χ. A neighbour's drift makes them so, but the
        // leader's rate is not the drift at the slot.
        StateEstimator estimator = _known.Perception.Estimator;
        Span<double> slot = stackalloc double[_layout.States], drift = stackalloc double[_layout.States];
        estimator.MidState.CopyTo(slot);
        Dense.AddScaled(slot, -1 / _team.Coupling, _team.ChiAtRates);
        _known.Plant.Evaluate(_known.Own.MidTime, slot, drift);
        Dense.AddScaled(_team.ChiDrift, _leaderWeight, estimator.Drift);
        Dense.AddScaled(_team.ChiDrift, -_leaderWeight, drift);
    }

    private void Guide(int j, double weight, double apart, double drift, double input)
    {
        _team.GuideDrift[j] += weight * (_own.Drift[j] - drift);
        _team.ChiAtRates[j] += weight * (apart - (_layout.Period / 2 * (_own.Drift[j] + _own.Input[j] - drift - input)));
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
    private void UpdateDepth(Span<double> depth)
    {
        for (int k = 0; k < depth.Length; k++)
        {
            depth[k] = Math.Clamp(depth[k], 0, 1e30) + (k == 0 ? 1 : depth[k - 1]);
        }

        _team.WeakestMode = _team.HearsOfLeader ? depth[^2] / depth[^1] : _team.WeakestMode;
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
