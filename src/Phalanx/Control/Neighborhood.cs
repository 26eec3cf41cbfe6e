using Phalanx.Games;
using Phalanx.Graphs;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Control;

/// <summary>
/// Forms χ from the neighbours' messages, whichever arrive. A late or missing message is replaced by the last good one, carried
/// forward at its rate. A neighbour that stays silent is left out, and the others weigh more so that the loop gain is kept. If
/// all are silent, the follower holds its place relative to where it last heard them. A sender that counts its steps from
/// another start is put on this follower's clock.
/// </summary>
internal sealed class Neighborhood(AgentSetup setup, TeamError team, LocalGame game, long timeout)
{
    /// <summary>How many periods a sender's clock may be ahead.</summary>
    private const int Lead = 2;
    private readonly Link[] _links = [.. setup.Neighbors];
    private readonly AgentMessage[] _last = [.. setup.Neighbors.Select(_ => new AgentMessage(setup.States, setup.Inputs))];
    private readonly ClockOffset[] _clocks = [.. setup.Neighbors.Select(_ => new ClockOffset(Lead, Math.Max(timeout, Lead)))];
    private readonly long[] _heardAt = new long[setup.Neighbors.Count];
    private readonly bool[] _isAngle = [.. Enumerable.Range(0, setup.States).Select(setup.Angles.Contains)];
    private long _lastCompleteStep = long.MinValue;
    private long _leaderHeardAt;
    private long _lastStep;

    /// <summary>Messages that were not finite, of the wrong size, from the future, or from an agent that is no neighbour.</summary>
    public long Refused { get; private set; }

    /// <summary>Periods in which some neighbour was left out.</summary>
    public long StepsShortHanded { get; private set; }

    /// <summary>The neighbours whose clocks are not this follower's, and what is added to their steps.</summary>
    public IEnumerable<(int Sender, long Steps)> Offsets =>
        _links.Select((link, slot) => (link.From, _clocks[slot].Steps)).Where(offset => offset.Steps != 0);

    public void Receive(ReadOnlySpan<AgentMessage?> heard, long step)
    {
        if (step < _lastStep)
        {
            Restart();
        }

        _lastStep = step;
        for (int k = 0; k < heard.Length; k++)
        {
            if (heard[k] is not { } message)
            {
                continue;
            }

            int slot = k < _links.Length && _links[k].From == message.Sender ? k : SlotOf(message.Sender);
            if (slot < 0 || !message.HasSizeOf(_last[slot]) || !message.IsFinite())
            {
                Refused++;
            }
            else if (message.Step >= 0)
            {
                Take(slot, message, step);
            }
        }
    }

    /// <summary>Fills in the team error, and passes news of the leader on in the follower's own message. False if χ is not finite.</summary>
    public bool Combine(AgentMessage own)
    {
        long step = own.Step;
        double live = 0, known = 0;
        bool isOnTime = true, isWhole = true, hasRates = own.HasRates;
        for (int k = 0; k < _links.Length; k++)
        {
            live += IsLive(k, step) ? _links[k].Weight : 0;
            known += _last[k].Step >= 0 ? _links[k].Weight : 0;
            isOnTime &= _last[k].Step == step;
            isWhole &= IsLive(k, step);
        }

        for (int j = 0; j < team.Chi.Length; j++)
        {
            team.MidChi[j] = team.Chi[j];
            team.Chi[j] = team.ChiDrift[j] = team.ChiAtRates[j] = team.NeighborCorrection[j] = 0;
        }

        team.InputCost = Dense.Dot(game.R, own.Effort);
        own.LeaderStep = own.LeaderStep > step + Lead ? -1 : own.LeaderStep;
        own.Depth.Clear();
        Dense.SetScaled(team.Exposure, team.Coupling * team.Coupling, own.Exposure);
        for (int k = 0; k < _links.Length; k++)
        {
            AgentMessage other = _last[k];
            if (live > 0 ? IsLive(k, step) : other.Step >= 0)
            {
                double weight = isWhole ? _links[k].Weight : _links[k].Weight * team.Coupling / (live > 0 ? live : known);
                Add(own, other, weight, setup.Period * Math.Min(step - other.Step, timeout));
                hasRates &= other.HasRates;
            }

            if (other.LeaderStep > own.LeaderStep && other.LeaderStep <= other.Step)
            {
                (own.LeaderStep, _leaderHeardAt) = (other.LeaderStep, step);
            }
        }

        Dense.Blend(team.MidChi, team.MidChi, team.Chi, 0.5);
        team.HasRate = hasRates && live > 0;
        team.IsComplete = hasRates && isOnTime && _lastCompleteStep == step - 1;
        team.HearsOfLeader = own.LeaderStep >= 0 && step - _leaderHeardAt <= timeout;
        UpdateDepth(own.Depth);
        _lastCompleteStep = isOnTime ? step : _lastCompleteStep;
        StepsShortHanded += isWhole || step <= timeout ? 0 : 1;
        return Dense.IsFinite(team.Chi);
    }

    private void Take(int slot, AgentMessage message, long step)
    {
        ClockOffset clock = _clocks[slot];
        bool isRealigned = clock.Observe(message.Step, step);
        if (clock.Lag(message.Step, step) < -Lead)
        {
            Refused++;
        }
        else if (isRealigned || message.Step + clock.Steps > _last[slot].Step)
        {
            _last[slot].CopyFrom(message);
            clock.Translate(_last[slot]);
            _heardAt[slot] = step;
        }
    }

    /// <summary>Forgets what was heard, which bears the steps of a clock that is no more.</summary>
    private void Restart()
    {
        for (int slot = 0; slot < _links.Length; slot++)
        {
            _last[slot].Step = _last[slot].LeaderStep = -1;
            _clocks[slot].Reset();
        }
    }

    /// <summary>One Jacobi sweep of inverse iteration on D⁻¹H, given the neighbours' mean depths.</summary>
    private void UpdateDepth(Span<double> depth)
    {
        for (int k = 0; k < depth.Length; k++)
        {
            depth[k] = Math.Clamp(depth[k], 0, 1e30) + (k == 0 ? 1 : depth[k - 1]);
        }

        team.WeakestMode = team.HearsOfLeader ? depth[^2] / depth[^1] : team.WeakestMode;
    }

    private bool IsLive(int slot, long step) => _last[slot].Step >= 0 && step - _heardAt[slot] <= timeout;

    private void Add(AgentMessage own, AgentMessage other, double weight, double age)
    {
        ReadOnlySpan<double> ownState = own.State, ownDrift = own.Drift, ownInput = own.Input;
        ReadOnlySpan<double> state = other.State, drift = other.Drift, input = other.Input, correction = other.Correction;
        Span<double> chi = team.Chi, chiDrift = team.ChiDrift, chiAtRates = team.ChiAtRates, corrections = team.NeighborCorrection;
        double period = setup.Period;

        // The neighbour's feedback is left out of the extrapolation: carried forward, it would amplify fast motion.
        for (int j = 0; j < chi.Length; j++)
        {
            double apart = ownState[j] - state[j], rate = drift[j], error = apart - (age * (rate + correction[j]));
            if (_isAngle[j])
            {
                // A sender whose angle wraps reports a whole turn as its rate.
                rate = Angle.Wrap(rate * period) / period;
                apart = Angle.Wrap(apart);
                error = Angle.Wrap(apart - (age * (rate + correction[j])));
            }

            chi[j] += weight * error;
            chiDrift[j] += weight * (ownDrift[j] - rate);
            chiAtRates[j] += weight * (apart - (period / 2 * (ownDrift[j] + ownInput[j] - rate - input[j])));
            corrections[j] += weight * correction[j];
        }

        if (other.Sender != 0)
        {
            Dense.AddScaled(team.Exposure, weight * weight, other.Exposure);
            Dense.AddScaled(own.Depth, weight / team.Coupling, other.Depth);
            team.InputCost += Dense.Dot(game.NeighborR, other.Effort);
        }
    }

    private int SlotOf(int sender)
    {
        int slot = _links.Length - 1;
        while (slot >= 0 && _links[slot].From != sender)
        {
            slot--;
        }

        return slot;
    }
}
