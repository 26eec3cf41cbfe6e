using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Learning;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Offline;

/// <summary>
/// A saturated controller about an operating point: the Riccati gain of the linearised model, then guarded policy iteration,
/// which allows for the input limit. The iteration knows only the linearisation, so the lifted model has the last word.
/// A gain that the <see cref="RobustLoop"/> rejects is lowered until it passes.
/// </summary>
internal sealed class ControllerDesign
{
    /// <summary>The eigenvalues of H that the gain margin should cover for a small team: a chain of four has 0.12 to 3.5.</summary>
    private const double WeakestMode = 0.1, StrongestMode = 8;
    private const int MostQuarterings = 4;
    private const int MostHalvings = 12;

    /// <summary>
    /// The most latency in periods that counts as none, and the most radians of a mode in one that a compensator can follow.
    /// </summary>
    private const double PromptLatency = 0.25, PromptTurn = 0.3;
    private readonly RobustLoop _loop;
    private readonly ValidatedFit _fit;
    private readonly Recording _recording;
    private readonly OfflineOptions _options;
    private readonly CostOptions _cost;
    private readonly LocalGame _game;
    private readonly LocalModel _linear;
    private IdentifiedModel _described;

    private ControllerDesign(ValidatedFit fit, OperatingPoint point, Recording recording, OfflineOptions options, CostOptions cost)
    {
        (_fit, _recording, _options, _cost) = (fit, recording, options, cost);
        Point = point;
        Period = options.ControlPeriod ?? recording.Period;
        _loop = new(fit, point, recording.HeldFor.Max() > Period ? [Period, recording.HeldFor.Max()] : [Period]);
        IsCompensated = fit.Model.Latency.Delay <= ActuatorModel.LongestDelay * Period && recording.HeldFor.Max() <= Period
            && point.FastestRate * Period <= PromptTurn;
        _game = new(cost, new CriticOptions().CreateBasis(recording.States, anchored: true), options.InputRange, disturbances: 0);
        Dense.SetScaled(_game.Center, 1, [.. options.InputRange.Zip(point.HoldingInput, (range, held) => range.Admit(held))]);
        _described = Linearization();
        _linear = ModelDescription.Local(_described, Period);
    }

    public OperatingPoint Point { get; }

    /// <summary>The control period that the design is stable for.</summary>
    public double Period { get; }

    /// <summary>-∂u/∂x at the operating point, one row per input.</summary>
    public double[] Gain { get; private set; } = [];

    /// <summary>The same for the Riccati start.</summary>
    public double[] StartGain { get; private set; } = [];

    /// <summary>
    /// Whether the start is softer than the cost asks, to be stable at the control period, with the latency and the model's uncertainty.
    /// </summary>
    public bool WasSoftened { get; private set; }

    /// <summary>
    /// Whether the saved controller cancels what the model leaves unexplained. A compensator takes a stale or coarse response for a
    /// disturbance, and would chase it.
    /// </summary>
    public bool IsCompensated { get; }

    /// <summary>Whether R was lowered for the sake of a team.</summary>
    public bool WasRLowered { get; private set; }

    /// <summary>Whether policy iteration beat the start on the lifted model.</summary>
    public bool WasImproved => Gain != StartGain;

    /// <summary>
    /// The half-axes of an ellipsoid about the point, from inside which every trial on the lifted model converged; or null.
    /// </summary>
    public double[]? Region { get; private set; }

    /// <summary>The mean cost of those trials under the start.</summary>
    public double StartCost { get; private set; } = double.PositiveInfinity;

    /// <summary>The mean cost of those trials under <see cref="Gain"/>.</summary>
    public double Cost { get; private set; } = double.PositiveInfinity;

    /// <summary>
    /// The factors on the gain between which the linearised, sampled and delayed loop is stable. Low is 0 if none was too small.
    /// </summary>
    public (double Low, double High) GainMargin { get; private set; }

    /// <summary>The rate at which the slowest mode of the sampled loop decays, without the latency.</summary>
    public double SlowestRate => -_linear.Loop.GrowthRate(Gain);

    public double[] Q => _cost.Q.ToSemidefinite(Point.State.Length, "cost.Q");

    /// <summary>The diagonal of R.</summary>
    public double[] R => _game.R;

    /// <summary>What the holding input leaves of each limit, on its nearer side.</summary>
    public double[] Room => [.. _game.Ranges.Zip(_game.Center, (range, held) => range.HalfWidth * (1 - range.Use(held)))];

    private bool IsIrl => IsCompensated && _fit.Model.Latency.Total <= PromptLatency * Period;

    /// <summary>The design under a cost whose R is divided by 4 so many times, or the reasons why there is none.</summary>
    public static (ControllerDesign? Design, Finding[] Findings) Attempt(
        ValidatedFit fit, OperatingPoint point, Recording recording, OfflineOptions options, CostOptions cost, int quarterings)
    {
        if (point.OverdrawnInputs.Length > 0)
        {
            Finding CannotHold(int l) => new(Flaw.CannotHold, fit.Model.Features + l, point.HoldingInput[l]);
            return (null, [.. point.OverdrawnInputs.Select(CannotHold)]);
        }

        ControllerDesign design = new(fit, point, recording, options, cost);
        Weight lowered = Weight.Diagonal([.. design.R.Select(price => Math.ScaleB(price, -2 * quarterings))]);
        design = quarterings == 0 ? design : new(fit, point, recording, options, cost with { R = lowered });
        return design.Run() is { } flaw ? (null, [flaw]) : (design, []);
    }

    /// <summary>
    /// A team multiplies the gain by each eigenvalue of H, and an unstable plant is lost in a mode that gets too little of it.
    /// Returns the design under the highest R whose gain margin covers the usual eigenvalues, or this one if none does.
    /// </summary>
    public ControllerDesign ForTeam()
    {
        for (int quarterings = 1; quarterings <= MostQuarterings && GainMargin.Low > WeakestMode; quarterings++)
        {
            if (Attempt(_fit, Point, _recording, _options, _cost, quarterings).Design is
                { GainMargin: { Low: <= WeakestMode, High: >= StrongestMode } } lowered)
            {
                lowered.WasRLowered = true;
                return lowered;
            }
        }

        return this;
    }

    /// <summary>
    /// The policy as a gain, not as critic weights: weights act through the g of whoever plays them, so an error in g would count
    /// twice. The kind <c>irl</c> would predict over a latency, for which the gain has already allowed.
    /// </summary>
    public SavedController Save() => new()
    {
        Kind = IsIrl ? ControllerKind.Irl : ControllerKind.Linear,
        Compensates = IsCompensated && !IsIrl,
        Critic = new(),
        Weights = new double[IsIrl ? _game.Basis.Size : 0],
        Gain = Dense.ToRows(Gain, _game.Inputs),
        R = [.. _game.R],
        Model = IsIrl ? _described : _described with { Delay = _fit.Model.Latency.Delay, Lag = _fit.Model.Latency.Lag },
        HoldingInput = Point.HoldingInput,
    };

    private Finding? Run()
    {
        Policy policy = _game.NewPolicy();
        RiccatiStart riccati = new(_game, _linear, strongestMode: 1);
        if (!riccati.TryDesign(policy))
        {
            return new(Flaw.NotStabilizable);
        }

        WasSoftened = riccati.WasSoftened;
        Gain = StartGain = GainOf(policy);
        bool isRobust = _loop.IsRobust(StartGain);
        if (!isRobust)
        {
            DelayedRegulator regulator = new(Point.Jacobian, _fit.Model.B, StateWeight(), R);
            if (_loop.HighestRobustGain(regulator) is not { } softer)
            {
                return regulator.SofterGains().FirstOrDefault(_loop.HasLeastMargins) is { } fragile
                    ? new(Flaw.Fragile, Size: _loop.ShareUnstable(fragile))
                    : new(Flaw.NotStabilizable);
            }

            WasSoftened = true;
            Gain = StartGain = softer;
        }

        ModelTrial trial = new(_fit.Model, _options.Lifting, Point, _game);
        for (int halvings = 0; halvings <= MostHalvings && Region is null; halvings++)
        {
            double[] extent = [.. Point.Extent.Select(reach => Math.ScaleB(reach, -halvings))];
            Cost = StartCost = trial.Cost(StartGain, extent);
            Region = double.IsFinite(StartCost) ? extent : null;
        }

        if (Region is not null && isRobust)
        {
            Improve(policy, trial, Region);
        }

        GainMargin = _loop.GainMargin(Gain);
        return null;
    }

    private void Improve(Policy policy, ModelTrial trial, double[] region)
    {
        _described = _described with { Extent = region };
        LocalModel model = ModelDescription.Local(_described, Period);
        SeededRandom random = new(0, "offline");
        Guard guard = new(_game, model, strongestMode: 1, random);
        PolicySelector selector = new(_game, guard, policy);
        new CriticLearner(_game, model, selector, guard, new(), random).Proposing.Complete();
        double[] gain = GainOf(selector.InUse);
        double cost = trial.Cost(gain, region);
        if (cost < 0.999 * StartCost && _loop.IsRobust(gain))
        {
            Gain = gain;
            Cost = cost;
        }
    }

    /// <summary>Q, with a token weight on each state that it ignores, or an integrator behind that would leave no solution.</summary>
    private double[] StateWeight()
    {
        int n = Point.State.Length;
        double[] q = Q;
        double token = 1e-9 * Point.Extent.Select((reach, j) => q[(j * n) + j] * reach * reach).Max();
        return [.. q.Select((entry, at) => entry == 0 && at % n == at / n ? token / Math.Pow(Point.Extent[at % n], 2) : entry)];
    }

    private double[] GainOf(Policy policy)
    {
        double[] gain = new double[_game.Inputs * _game.States];
        _game.LocalGain(policy, _linear.G, gain);
        return gain;
    }

    private IdentifiedModel Linearization()
    {
        int states = _recording.States;
        double[] constant = new double[states];
        _fit.Model.Rate(Point.Features, new double[_recording.Inputs], constant);
        Dense.AddProduct(constant, -1, Point.Jacobian, Point.State);
        return new()
        {
            A = Dense.ToRows(Point.Jacobian, states),
            B = Dense.ToRows(_fit.Model.B, states),
            Constant = constant,
            Center = Point.State,
            Low = _recording.Low[..states],
            High = _recording.High[..states],
            Extent = Point.Extent,
            FitError = Math.Sqrt(1 - _fit.Explained.Min()),
        };
    }
}
