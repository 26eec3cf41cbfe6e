using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Analysis.Certificates;

/// <summary>Follows the learned value along a follower's true χ, in fixed memory, starting again whenever the policy changes.</summary>
internal sealed class ValueTrace(FollowerBody body, double[] chi, AgentController controller)
{
    /// <summary>The terminal ball's radius, as a share of the largest ‖χ‖.</summary>
    private const double Terminal = 1e-3;
    private readonly CostOptions _cost = controller.Options.Cost;
    private readonly Policy _policy = controller.Design.Game.NewPolicy();
    private readonly double[] _lastChi = new double[chi.Length];
    private readonly double[] _lastPush = new double[chi.Length];
    private readonly Basis _basis = controller.Design.Game.Basis;
    private readonly double _period = controller.Setup.Period;
    private readonly bool _isNeeded = HasPowers(controller.Options.Cost) && !controller.Weights.IsEmpty;
    private bool _hasStarted;
    private bool _samplesForcing;
    private double _peakSquare;
    private double _lastValue;
    private double _lastPowers;

    /// <summary>The largest magnitude of each component of χ in the whole run.</summary>
    public double[] Peak { get; } = new double[chi.Length];

    public double TerminalRadius => Terminal * Math.Sqrt(_peakSquare);

    /// <summary>Since the policy last changed.</summary>
    public ValueExtremes Whole { get; } = new(chi.Length);

    /// <summary>The part of <see cref="Whole"/> in the last 40% of the run, where the neighbours' transients are usually over.</summary>
    public ValueExtremes Steady { get; } = new(chi.Length);

    public static bool HasPowers(CostOptions cost) => cost is { StateCost: null, Kappa1: > 0, Kappa2: > 0 };

    /// <summary>κ₁‖χ‖^2α + κ₂‖χ‖^2β.</summary>
    public static double Powers(CostOptions cost, double square)
    {
        (double low, double high) = StateCost.Powers(cost, square);
        return low + high;
    }

    public void RecordPeak()
    {
        _peakSquare = Math.Max(_peakSquare, Dense.Dot(chi, chi));
        for (int j = 0; j < chi.Length; j++)
        {
            Peak[j] = Math.Max(Peak[j], Math.Abs(chi[j]));
        }
    }

    /// <summary>Once called, it must be called at every step. The forcing is sampled over the step that starts now.</summary>
    public void RecordValue(double time, bool isSteady, bool samplesForcing)
    {
        if (!_isNeeded)
        {
            return;
        }

        Policy policy = controller.Design.Policy;
        bool restarts = !_hasStarted || controller.Design.IsProbing
            || !policy.Weights.AsSpan().SequenceEqual(_policy.Weights) || !policy.Gain.AsSpan().SequenceEqual(_policy.Gain);
        double square = Dense.Dot(chi, chi), value = _basis.Value(chi, policy.Weights);
        if (restarts)
        {
            _policy.CopyFrom(policy);
            Whole.Restart(time);
        }
        else
        {
            AddStep(value);
        }

        if (restarts || !isSteady)
        {
            Steady.Restart(time);
        }

        bool isTerminal = square <= Terminal * Terminal * _peakSquare;
        Whole.AddPoint(value, square, isTerminal);
        Steady.AddPoint(value, square, isTerminal);
        _lastValue = value;
        _lastPowers = Powers(_cost, square);
        _hasStarted = true;
        _samplesForcing = samplesForcing;
        if (samplesForcing)
        {
            chi.CopyTo(_lastChi, 0);
            Array.Clear(_lastPush);
            Dense.AddProduct(_lastPush, 1, controller.Belief.G, body.Command);
        }
    }

    private void AddStep(double value)
    {
        Span<double> forcing = stackalloc double[_samplesForcing ? _lastChi.Length : 0];
        if (_samplesForcing)
        {
            Span<double> middle = stackalloc double[forcing.Length];
            Dense.Blend(middle, _lastChi, chi, 0.5);
            controller.Design.Local.ErrorDrift(middle, forcing);
            for (int j = 0; j < forcing.Length; j++)
            {
                forcing[j] = ((chi[j] - _lastChi[j]) / _period) - forcing[j] - _lastPush[j];
            }
        }

        double excess = ((value - _lastValue) / _period) + _lastPowers;
        Whole.AddStep(excess, forcing);
        Steady.AddStep(excess, forcing);
    }
}
