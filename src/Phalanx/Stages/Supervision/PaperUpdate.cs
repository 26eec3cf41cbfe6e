using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Supervision;

/// <summary>
/// The update law as printed: a sliding window's residual and a stack of records that are never revised move the weights in use, by
/// one Euler step per period.
/// </summary>
internal sealed class PaperUpdate : Supervisor, ICriticRecord
{
    private const string UnexcitedNote = "The replay stack does not excite every weight (λmin = 0).";

    /// <summary>The paper's example: the window, the time between records, the end of recording, and the records kept.</summary>
    private const double DefaultWindow = 0.25, DefaultReplayPeriod = 0.05, DefaultReplayUntil = 8;
    private const int DefaultReplaySize = 80;

    /// <summary>The paper gives no Γ, σ or retention rule. These hold its example's formation with Gaussians on a ring.</summary>
    private const double DefaultGain = 2e-5, DefaultLeakage = 1e-3;

    private readonly Supervisor _other;
    private readonly double[] _gradient;
    private readonly double _period;
    private readonly int _windowSteps;
    private readonly long _replaySteps;
    private readonly long _lastReplayStep;
    private readonly TwoPowers _powers;
    private readonly ReplayStack _stack;
    private readonly ReplaySelector _selector;
    private readonly TwoPowerFlow _flow;
    private readonly double[] _pastValues;
    private readonly double[] _pastCosts;
    private readonly double[] _change;
    private long _step;
    private double _costSoFar;
    private double _lastStateCost;
    private double _lastCharge;
    private double? _excitation;

    /// <summary>The other supervisor fits a model, if the defence needs one.</summary>
    public PaperUpdate(Supervisor other, LearningOptions options, double period)
        : base(other.Design)
    {
        _other = other;
        Design.Critic = this;
        int size = Design.Game.Basis.Size;
        _period = period;
        _powers = options.OnlinePowers;
        _windowSteps = (int)Math.Clamp(Math.Round((options.Window ?? DefaultWindow) / period), 1, LearningOptions.MaxWindowSteps);
        _replaySteps = Math.Max(1, LearningOptions.Steps(options.ReplayPeriod ?? DefaultReplayPeriod, period) ?? 0);
        _lastReplayStep = LearningOptions.Steps(options.ReplayUntil ?? DefaultReplayUntil, period) ?? 0;
        Gain = options.Gain ?? DefaultGain;
        _stack = new(size, options.ReplaySize ?? DefaultReplaySize);
        _selector = new(_stack, options.Retention ?? Retention.First);
        Leakage = options.Leakage ?? DefaultLeakage;
        _flow = new(_stack, options.ReplayPowers, Leakage);
        _pastValues = new double[_windowSteps * size];
        _pastCosts = new double[_windowSteps];
        _change = new double[size];
        _gradient = new double[Design.Game.States];
    }

    /// <summary>Γ, times the identity.</summary>
    public double Gain { get; }

    /// <summary>σ.</summary>
    public double Leakage { get; }

    public double Residual { get; private set; }

    public double Excitation => _excitation ??= _selector.Excitation();

    public ReplayStack LastStack() => _stack;

    public override void BeginOnce(Belief belief, TeamError team) => _other.BeginOnce(belief, team);

    public override void Advance(Belief belief, Health health, TeamError team, Trim trim)
    {
        _other.Advance(belief, health, team, trim);

        // ∫r̂ dt: the trapezoid rule for Q(χ), and exact for inputs, which are held.
        double stateCost = Design.Game.StateCost.At(team.Chi);
        _costSoFar += _step == 0 ? 0 : _period * (((_lastStateCost + stateCost) / 2) + team.InputCost - _lastCharge);
        _lastStateCost = stateCost;
        Design.Game.Basis.Gradient(team.Chi, Design.Policy.Weights, _gradient);
        _lastCharge = Dense.QuadraticForm(team.Exposure, _gradient);

        int oldest = (int)(_step % _windowSteps);
        Span<double> past = _pastValues.AsSpan(oldest * _change.Length, _change.Length);
        ReadOnlySpan<double> values = Design.Game.Basis.Values(team.Chi);
        Dense.Copy(_change, values);
        Dense.AddScaled(_change, -1, past);
        double cost = _costSoFar - _pastCosts[oldest];
        Dense.Copy(past, values);
        _pastCosts[oldest] = _costSoFar;
        if (_step >= _windowSteps && Fault is null)
        {
            Learn(cost, health.IsAlarmed, Design.Policy.Weights);
        }

        _step++;
    }

    public override ControllerReport Complete(ControllerReport report) =>
        (report with { MeasuredWindows = _stack.Count }).Noting(!(Excitation > 0), UnexcitedNote);

    private void Learn(double cost, bool isAlarmed, Span<double> weights)
    {
        if (!isAlarmed && _step <= _lastReplayStep && _step % _replaySteps == 0 && _selector.Offer(_change, cost) >= 0)
        {
            _excitation = null;
        }

        Residual = Dense.Dot(weights, _change) + cost;
        Span<double> slope = _flow.Slope(weights);
        Dense.AddScaled(slope, _powers.Signal(Residual) / (1 + Dense.Dot(_change, _change)), _change);
        Dense.SetScaled(slope, -Gain * _period, slope);
        Dense.AddScaled(slope, 1, weights);
        if (Dense.IsFinite(slope))
        {
            Dense.Copy(weights, slope);
        }
        else
        {
            Fault = "its critic weights overflowed; lower learning.gain";
        }
    }
}
