using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Graphs;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Stages.Laws;
using Phalanx.Stages.Network;
using Phalanx.Stages.Targets;
using Term = (int[] Factors, double Coefficient);

namespace Phalanx.Files.Export;

/// <summary>The numbers of controller.c, read from a frozen controller that has run with fixed gains.</summary>
internal sealed class ControllerTables
{
    private readonly CTables _tables = new();
    private readonly AgentController _controller;
    private readonly AgentSetup _setup;
    private readonly PlantModel _model;
    private readonly ModelCode _code;
    private readonly int _states;

    public ControllerTables(AgentController controller, SavedController saved, KalmanGains gains, ModelCode code)
    {
        _controller = controller;
        _setup = controller.Setup;
        _states = _setup.States;
        _code = code;
        _model = code.Model;
        Actuator = controller.Belief.Actuator.Sampled;
        Predicts = controller.Options.Kind == ControllerKind.Irl && _model.Latency.Total > 0;
        AddMachine();
        AddTeam();
        AddModel();
        AddEstimator(gains);
        AddGates(controller.Design.FixedGates);
        AddHoldingInput(saved);
        AddPolicy();
        AddCritic();
    }

    public IReadOnlyList<SampledLatency> Actuator { get; }

    public bool Predicts { get; }

    /// <summary>The most factors in any term.</summary>
    public int Degree { get; private set; } = 1;

    private IEnumerable<int> States => Enumerable.Range(0, _states);

    public override string ToString() => _tables.ToString();

    private void AddMachine()
    {
        _tables.Comment("The machine. An input is late by DELAY_STEPS + DELAY_FRACTION periods and a first-order lag.");
        _tables.Vector("INPUT_LOW", _setup.Ranges.Select(range => range.Low));
        _tables.Vector("INPUT_HIGH", _setup.Ranges.Select(range => range.High));
        _tables.Vector("INPUT_GAIN", _model.InputGain);
        _tables.Flags("IS_ANGLE", States.Select(_setup.Angles.Contains));
        _tables.Wholes("DELAY_STEPS", Actuator.Select(input => input.WholeSteps));
        _tables.Vector("DELAY_FRACTION", Actuator.Select(input => input.Fraction));
        _tables.Vector("LAG", Actuator.Select(input => input.Latency.Lag));
        _tables.Vector("LAG_DECAY", Actuator.Select(input => input.Decay));
        _tables.Vector("LAG_OLDER", Actuator.Select(input => input.Older));
        _tables.Vector("LAG_NEWER", Actuator.Select(input => input.Newer));
    }

    private void AddTeam()
    {
        _tables.Comment("Whom it hears. COUPLING is the sum of the weights, of which news of the leader takes at least LEADER_SHARE.");
        _tables.Whole("LINKS", _setup.Neighbors.Count);
        _tables.Wholes("LINK_FROM", _setup.Neighbors.Select(link => link.From));
        _tables.Vector("LINK_WEIGHT", _setup.Neighbors.Select(link => link.Weight));
        _tables.Real("COUPLING", _setup.Coupling);
        _tables.Whole("TIMEOUT_STEPS", _controller.Options.Defense.TimeoutSteps(_setup.Period));
        _tables.Whole("CLOCK_LEAD", NeighborLink.Lead);
        _tables.Flag("RELAYS", _controller.Options.Relays);
        _tables.Real("LEADER_SHARE", Graph.LeaderShare);
        _tables.Real("EAGERNESS", LeaderTrack.Eagerness);
        _tables.Real("WILD_MISS", LeaderTrack.Wild);
    }

    private void AddModel()
    {
        _tables.Comment("The model: the states that inputs act on, and the box where there were data.");
        _tables.Wholes("DRIVEN", _code.Driven);
        if (_tables.Flag("HAS_PRODUCTS", _code.HasProducts))
        {
            _tables.Vector("MODEL_LOW", _model.Saved!.Low.ToArray());
            _tables.Vector("MODEL_HIGH", _model.Saved.High.ToArray());
            _tables.Vector("MODEL_REACH", _model.Saved.Reach.ToArray());
        }
    }

    private void AddEstimator(KalmanGains gains)
    {
        _tables.Comment("The estimator. Each gain has a column for each sensor.");
        _tables.Whole("SENSORS", gains.Measured.Length);
        _tables.Wholes("MEASURED", gains.Measured);
        if (!_tables.Flag("FILTERS", Rehearsal.Filters(gains)))
        {
            return;
        }

        JointGains joint = new(gains, _states);
        _tables.Vector("NOISE_BOUND", gains.MeasurementNoise.Select(variance => FalseAlarms.Deviations * Math.Sqrt(variance)));
        _tables.Vector("TRUST", gains.Measured.Select((j, k) => gains.Gain(k)[j]));
        _tables.Matrix("FILTER_GAIN", joint.Filter, gains.Size);
        _tables.Matrix("SMOOTHER_GAIN", joint.Smoother, _states);
    }

    private void AddGates(FixedGates? gates)
    {
        _tables.Comment("With gates, some readings may be missing for COAST_STEPS periods, and all for BLIND_STEPS.");
        _tables.Whole("COAST_STEPS", _controller.Options.Defense.CoastSteps(_setup.Period, isBlind: false));
        _tables.Whole("BLIND_STEPS", _controller.Options.Defense.CoastSteps(_setup.Period, isBlind: true));
        if (!_tables.Flag("GATES", gates is not null))
        {
            return;
        }

        _tables.Vector("SENSOR_NOISE", gates!.Noise);
        _tables.Vector("LEAST_WIDTH", gates.LeastWidth);
        _tables.Real("DEVIATIONS", FixedGates.Deviations);
        _tables.Real("MISS_WEIGHT", FixedGates.Weight);
        _tables.Real("FEW_COUNTS", FixedGates.FewCounts);
        _tables.Real("ROUND_OFF", FixedGates.RoundOff);
        _tables.Real("GOES_ON", FixedGates.GoesOn);
        _tables.Whole("PATIENCE", FixedGates.Patience);
    }

    private void AddHoldingInput(SavedController saved)
    {
        bool compensates = _controller.Options.Compensates;
        _tables.Comment("The holding input, at first. Compensation moves it by BANDWIDTH of its error in a period.");
        _tables.Vector("HOLDING_INPUT", (compensates ? saved.HoldingInput : saved.FixedHoldingInput) ?? new double[_setup.Inputs]);
        if (!_tables.Flag("COMPENSATES", compensates))
        {
            return;
        }

        // Only the ratios of the weights count. At this scale their sums suit a float too.
        Design design = _controller.Design;
        double[] weights = [.. design.RateScale.ToArray().Select(size => 1 / (size * size))];
        double largest = _controller.Reference.Holding.Trim.InputMatrix.ToArray()
            .Select((entry, at) => weights[at / _setup.Inputs] * entry * entry).Max();
        _tables.Vector("ROW_WEIGHT", _code.Driven.Select(j => weights[j] / (largest > 0 ? largest : weights.Max())));
        _tables.Real("BANDWIDTH", DisturbanceObserver.Bandwidth(design));
        _tables.Real("ALLOWANCE", DisturbanceObserver.Allowance);
        _tables.Real("CREEP", DisturbanceObserver.Creep);
        _tables.Real("LEAK", DisturbanceObserver.Leak);
        if (_tables.Flag("HAS_G_SLOPES", !_model.InputMatrix.IsConstant))
        {
            _tables.Vector("MODEL_WIDTH", _model.InputMatrix.Reach.ToArray());
            _tables.Flags("IS_LEFT_OUT", design.Local.IsLeftOut.ToArray());
        }
    }

    private void AddPolicy()
    {
        _tables.Comment("The policy.");
        _tables.Matrix("GAIN", _controller.Design.Policy.Gain, _setup.Inputs);
        _tables.Vector("INPUT_COST", _controller.Design.Game.R);
        if (_tables.Flag("PREDICTS", Predicts))
        {
            LocalModel local = _controller.Design.Local;
            SampledLoop halfway = new(_states, _setup.Inputs, _model.Latency.Total / 2);
            halfway.SetPlant(local.Jacobian, local.G);
            _tables.Matrix("HALF_LATENCY_FLOW", halfway.Transition, _states);
        }

        if (_tables.Flag("HAS_POWERS", _controller.Options.Kind == ControllerKind.FixedTime))
        {
            _tables.Vector("LOW_POWER", States.Select(j => FixedTimeLaw.Power(_controller.Options.Cost.Alpha, _code.Driven.Contains(j))));
            _tables.Vector("HIGH_POWER", States.Select(j => FixedTimeLaw.Power(_controller.Options.Cost.Beta, _code.Driven.Contains(j))));
        }
    }

    private void AddCritic()
    {
        CriticOptions critic = _controller.Options.Critic;
        double[] weights = _controller.Design.Policy.Weights;
        _tables.Comment("The critic V. CURVATURE is the Hessian of its quadratic part.");
        bool isGaussian = _tables.Flag("HAS_GAUSSIANS", critic.Basis == BasisKind.Gaussian);
        if (isGaussian)
        {
            AddGaussians(critic, weights);
        }
        else
        {
            double[] hessian = new double[_states * _states];
            _controller.Design.Game.Basis.Curvature(weights, hessian);
            _tables.Matrix("CURVATURE", hessian, _states);
        }

        Term[] higher = isGaussian ? [] : [.. Polynomial([.. critic.Degrees], weights).Where(term => term.Factors.Length > 2)];
        if (_tables.Flag("HAS_HIGHER_TERMS", higher.Length > 0))
        {
            AddTerms("HIGHER_TERMS", higher);
        }

        if (isGaussian || higher.Length > 0)
        {
            _tables.Vector("CRITIC_SCALE", States.Select(j => critic.Scale[j % critic.Scale.Length]));
        }

        GrownTerms? grown = GrownTerms.Of(_controller.Design.Policy.Higher);
        if (_tables.Flag("HAS_GROWN_TERMS", grown is not null))
        {
            AddTerms("GROWN_TERMS", Polynomial([.. Enumerable.Range(3, grown!.Degree - 2)], grown.Weights));
            _tables.Vector("GROWN_LOW", grown.Low);
            _tables.Vector("GROWN_HIGH", grown.High);
            _tables.Vector("GROWN_SCALE", grown.Low.Zip(grown.High, (low, high) => Math.Max(-low, high)));
            _tables.Real("FADE_WIDTH", HigherTerms.FadeWidth);
        }
    }

    private void AddGaussians(CriticOptions critic, double[] weights)
    {
        // An anchored basis differs from the bare Gaussians by a constant gradient.
        double[] origin = new double[_states], anchored = new double[_states], bare = new double[_states];
        _controller.Design.Game.Basis.Gradient(origin, weights, anchored);
        critic.CreateBasis(_states, anchored: false).Gradient(origin, weights, bare);
        _tables.Matrix("GAUSSIAN_CENTER", Dense.Flatten(critic.Centers!), weights.Length);
        _tables.Vector("GAUSSIAN_WIDTH", weights.Select((_, k) => critic.Widths[k % critic.Widths.Length]));
        _tables.Vector("GAUSSIAN_WEIGHT", weights);
        _tables.Vector("GAUSSIAN_ANCHOR", anchored.Zip(bare, (with, without) => with - without));
    }

    private IEnumerable<Term> Polynomial(int[] degrees, double[] weights) =>
        Monomials.Of(_states, degrees.Max()).Factors.Where(factors => degrees.Contains(factors.Length)).Zip(weights);

    private void AddTerms(string name, IEnumerable<Term> terms)
    {
        Degree = Math.Max(Degree, terms.Max(term => term.Factors.Length));
        _tables.Terms(name, terms, _code.Names);
    }
}
