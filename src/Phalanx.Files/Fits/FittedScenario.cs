using Phalanx.Files.Input;
using Phalanx.Files.Logs;
using Phalanx.Files.Scenarios;
using Phalanx.Files.Scenarios.Format;
using Phalanx.Files.Toml;
using Phalanx.Numerics;
using Phalanx.Offline;
using Phalanx.Simulation;

namespace Phalanx.Files.Fits;

/// <summary>
/// A scenario whose one follower is the fitted model, is told as much, and is to return to the operating point, which the result must have.
/// </summary>
internal sealed class FittedScenario(OfflineResult result, LogSet logs, LiftExpressions lifts)
{
    private const int FewestSteps = 200, MostSteps = 200_000, StepsWithoutDesign = 2000;

    /// <summary>The start lies this share of the way to the edge of the region that was tried.</summary>
    private const double StartShare = 0.25;

    /// <summary>The share of that way by which the plant may drop while its actuator starts.</summary>
    private const double LargestDrop = 0.5;

    /// <summary>The share of the first error that counts as settled, and the number of settling times to run for.</summary>
    private const double SettledShare = 0.05, SettlingTimes = 3;
    private readonly LiftedModel _model = result.Fit.Model;
    private readonly OperatingPoint _point = result.Point!;
    private readonly ControllerDesign? _design = result.Design;
    private readonly double _period = result.Options.ControlPeriod ?? result.Recording.Period;

    private double[] Region => _design?.Region ?? _point.Extent;

    /// <summary>Whether the result's controller settles this very scenario.</summary>
    public bool IsHeld(CancellationToken stop)
    {
        Formation formation = ScenarioSource.FromText(ToToml()).Load().Formation;
        formation = formation with { Followers = [formation.Followers[0] with { Saved = _design!.Save() }] };
        return Simulator.Run(formation, threads: 1, observe: null, stop).Status == RunStatus.Settled;
    }

    public string ToToml()
    {
        Model names = ScenarioNames.For(logs.Request);
        double[] point = _point.State;
        double[] error = [.. Region.Select((reach, j) => StartShare * Math.Min(reach, result.Recording.High[j] - result.Recording.Low[j]))];
        string[] features = [.. names.States, .. lifts.WrittenWith(names.States).Select(text => $"({text})")];
        ListNode drift = Texts(Enumerable.Range(0, _model.States).Select(i => Drift(i, features)));
        double[] speed = [.. _point.Drift.Select((rate, j) => _point.Moving.Contains(j) ? rate : 0)];
        double offset = RestingOffset(speed);
        int substeps = (int)Math.Clamp(Math.Ceiling(_point.FastestRate * _period / 0.25), 1, 1000);
        (double delay, double lag) = _model.Latency;
        string? obstacle = LatencyObstacle();
        bool moves = _point.Moving.Length > 0;
        TableNode document = Table(
            ("format", Number(ScenarioFormat.Version)),
            ("name", new TextNode(default, $"Fitted to {logs.Names[0]}")),
            ("time", Table(("duration", Number(Duration())), ("step", Number(_period)), ("substeps", Number(substeps)))),
            ("model", Table(("states", Texts(names.States)), ("inputs", Texts(names.Inputs)))),
            ("leader", moves ? Table(("drift", ListNode.Of(speed)), ("initial", ListNode.Of(point))) : null),
            ("followers", Table(
                ("drift", drift),
                ("nominal_drift", drift),
                ("input_matrix", Rows(Dense.ToRows(_model.B, _model.States))),
                ("input_range", Rows(result.Options.InputRange.Select(range => new[] { range.Low, range.High }))),
                ("offset", moves ? null : ListNode.Of(point)),
                ("initial", ListNode.Of(point.Zip(error, (x, off) => x + off))))),
            ("actuator", Table(("delay", Number(obstacle is null ? delay : 0)), ("lag", Number(obstacle is null ? lag : 0)))),
            ("cost", _design is null ? null : Table(
                ("Q", ListNode.Of(_design.Q.Where((_, at) => at % (_model.States + 1) == 0))), ("R", ListNode.Of(_design.R)))),
            ("metrics", Table(("settling_radius", Number((SettledShare * Dense.Norm(error)) + offset)))));
        string latency = obstacle is null ? ""
            : $"# The dead time of {Wording.Number(delay, 4)} s and the lag of {Wording.Number(lag, 4)} s are left out:\n# {obstacle}.\n";
        string inexact = offset < SettledShare * Dense.Norm(error) ? ""
            : $"# The slot is not quite an equilibrium of the model: the settling radius allows {Wording.Number(offset, 3)} for that.\n";
        return "# The model that `phalanx learn` fitted, as the plant and as what the controller is told of it.\n"
            + (_design is null
                ? "# No controller was found that holds this operating point.\n"
                : $"# Add --controller {ControllerFile.Name} to `phalanx run` for the controller that was designed on it.\n")
            + latency + inexact + TomlWriter.Document(document);
    }

    private static NumberNode Number(double value) => new(default, value);

    private static ListNode Texts(IEnumerable<string> texts) => new(default, [.. texts.Select(text => new TextNode(default, text))]);

    private static ListNode Rows(IEnumerable<double[]> rows) => new(default, [.. rows.Select(ListNode.Of)]);

    private static TableNode Table(params (string Name, Node? Value)[] entries) =>
        new(default, [.. entries.Where(entry => entry.Value is not null).Select(entry => new Entry(entry.Name, default, entry.Value!))]);

    private string Drift(int state, string[] features) => string.Join(" + ", features
        .Select((feature, k) => (Factor: _model.A[(state * features.Length) + k], Feature: feature)).Where(term => term.Factor != 0)
        .Select(term => $"{Wording.Literal(term.Factor)}*{term.Feature}").Append(Wording.Literal(_model.Constant[state])))
        .Replace(" + -", " - ");

    /// <summary>Why the scenario cannot have the latency; null if it can.</summary>
    private string? LatencyObstacle()
    {
        // A simulated actuator starts as near 0 as it can, so the plant lacks its holding input until the first command has acted.
        double[] drop = new double[_model.States];
        double[] lacking =
            [.. result.Options.InputRange.Zip(_point.HoldingInput, (range, held) => held - Math.Clamp(0, range.Low, range.High))];
        Dense.AddProduct(drop, _model.Latency.Total, _model.B, lacking);
        return _model.Latency.Delay > DelayAttack.MaxSteps * _period ? $"a delay may last {DelayAttack.MaxSteps} steps at most"
            : Dense.ScaledNorm(drop, Region) > LargestDrop
                ? "a simulated actuator starts idle, and the plant would leave the logged region before its holding input acted"
            : null;
    }

    /// <summary>How far from the slot the loop comes to rest, under the drift that the slot does not share: ‖(A - BK)⁻¹ẋ‖.</summary>
    private double RestingOffset(double[] speed)
    {
        double[] offset = [.. _point.Drift.Zip(speed, (drift, shared) => drift - shared)];
        Lu lu = new(_model.States);
        if (_design is null || !lu.Factor(_model.ClosedLoop(_point.Jacobian, _design.Gain)))
        {
            return 0;
        }

        lu.Solve(offset);
        return Dense.Norm(offset);
    }

    private double Duration()
    {
        double? settling = (Math.Log(1 / SettledShare) / _design?.SlowestRate) + _model.Latency.Total;
        double steps = SettlingTimes * settling / _period ?? StepsWithoutDesign;
        return _period * Math.Clamp(Math.Ceiling(double.MinNumber(steps, MostSteps)), FewestSteps, MostSteps);
    }
}
