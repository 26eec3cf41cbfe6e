using Phalanx.Analysis;
using Phalanx.Analysis.Certificates;
using Phalanx.Analysis.Checks;
using Phalanx.Control;
using Phalanx.Files.Input;
using Phalanx.Files.Scenarios;
using Phalanx.Numerics;
using Phalanx.Simulation;
using static System.FormattableString;

namespace Phalanx.App.Runs;

/// <summary>Finds why a run did not settle. What no controller could overcome comes first, since the rest follows from it.</summary>
/// <param name="scenario">What was run.</param>
/// <param name="result">How it went.</param>
/// <param name="certification">Null if the scenario's plant is not what moved, so that no check may speak of it.</param>
/// <param name="stop">Ends the checks.</param>
internal sealed class Diagnoser(Scenario scenario, RunResult result, Certification? certification, CancellationToken stop)
{
    /// <summary>
    /// An error is still falling if its peak in the last fifth of the run is below this share of that in the fifth before.
    /// </summary>
    private const double Falling = 0.9;

    /// <summary>Noise explains an error of up to so many times its own norm.</summary>
    private const double NoiseReach = 6;

    /// <summary>What is advised exceeds what the run suggests by this factor.</summary>
    private const double Spare = 1.5;
    private readonly Formation _formation = scenario.Formation;

    private IReadOnlyList<Finding> Warnings => field ??= certification is null ? [] : Check();

    /// <summary>The checks know the loop only of a gain that is given. For one that is learned they take the Riccati gain.</summary>
    private bool IsGainKnown => _formation.Kind == ControllerKind.Linear || scenario.Saved is not null;

    private bool DesignsGain => scenario.Saved is null && _formation.Kind is ControllerKind.Irl or ControllerKind.Riccati;

    private double SteadyFrom => Clock.TimeOf(_formation.FirstSteadyStep, _formation.Step);

    private bool IsLevel => result.Failure is null && result.LastError >= Falling * result.SteadyError;

    public Diagnosis? Diagnose() => result.Status switch
    {
        RunStatus.Settled => null,
        RunStatus.Collided or RunStatus.OutOfBounds => Unsafe(),
        _ => Silent()
            ?? Undefined()
            ?? Blocked()
            ?? Warned("reachability", "holding", "attack", "rate_limit", "stabilisable", "observable", "input_gain")
            ?? (IsGainKnown ? Warned("step", "network") : null)
            ?? Noisy()
            ?? TooShort()
            ?? Warned("step", "network", "gamma")
            ?? Uncancelled()
            ?? Unknown(),
    };

    private static string Number(double value) => Wording.Number(value, 3);

    /// <summary>A user's law is not asked for more commands after its run.</summary>
    private Finding[] Check()
    {
        Formation plain = _formation.Kind != ControllerKind.Custom ? _formation : _formation with
        {
            Controller = _formation.Controller.As(ControllerKind.None),
            Followers = [.. _formation.Followers.Select(follower => follower with { Law = null, Saved = null })],
        };
        return [.. DesignCheck.Run(plain, stop).Where(finding => finding.Verdict == Verdict.Warning)];
    }

    private Diagnosis? Warned(params string[] keys) => keys.SelectMany(key => Warnings.Where(finding => finding.Key == key))
        .Select(finding => new Diagnosis(finding.Key, finding.Message, finding.Advice!) { Settings = finding.Settings }).FirstOrDefault();

    private Diagnosis Unsafe() => Warned("separation", "obstacles", "range", "sampling", "bounds", "speed", "holding", "attack") ?? new(
        "unsafe",
        "The safety stage did not keep clear, on the model and within the input limits that it had.",
        "Start farther from danger with followers.initial, raise safety.range, or give followers.nominal_drift.");

    private Diagnosis? Undefined() =>
        (result.Failure is { IsUndefined: true } failure ? [failure.Message] : result.UndefinedKeys) is [var why, ..]
        ? new("undefined", why, "Guard that expression, as in sqrt(max(x, 0)).")
        : null;

    private Diagnosis? Silent() => result.Silence is { } why
        ? new("silent", why, "Check the power and the link of what fell silent, and record again.")
        : null;

    private Diagnosis? Blocked() => result.Blockages is [var why, ..]
        ? new("blocked", why, "Move its slot with followers.offset, move the [[obstacle]] or safety.bounds, or lower safety.distance.")
        : null;

    private Diagnosis? Noisy()
    {
        int n = _formation.States;
        double[] noise = [.. _formation.Ids.SelectMany(id => Sensor.Each(_formation.MeasurementNoiseOf(id), n)
            .Select(deviation => deviation * _formation.SetupOf(id).Coupling))];
        if (result.SteadyError is not { } steady || !(steady <= NoiseReach * Dense.Norm(noise)))
        {
            return null;
        }

        string why =
            $"The error stays at up to {Number(steady)}, which the sensors' noise of {Number(Dense.Norm(noise))} in all can explain.";
        return _formation.Tolerance is null
            ? new("noise", why, "Raise metrics.settling_radius, or lower noise.measurement.")
            {
                Settings = [Invariant($"metrics.settling_radius={Spare * steady:G2}")],
            }
            : new("noise", why, "Raise metrics.tolerance, or lower noise.measurement.");
    }

    /// <summary>By the slowest mode of the linearised team, if that is known and slow; or else by how the error was falling.</summary>
    private Diagnosis? TooShort()
    {
        double radius = Math.Min(_formation.SettlingRadius, _formation.Tolerance?.Min() ?? double.PositiveInfinity);
        double span = _formation.Duration;
        Certificate? network = certification?.Team.Single(claim => claim.Key == NetworkCertificate.Claim.Key);
        double? slowest = network is { Standing: not Standing.NotCertified } && network.Value("rest_error") <= radius
            ? -1 / network.Value("growth_rate")
            : null;
        bool isSlow = slowest * Math.Log(result.InitialError / radius) > span;
        if (result.Failure is not null || (IsLevel && !isSlow))
        {
            return null;
        }

        double time = isSlow ? slowest!.Value : span / 5 / Math.Log(result.SteadyError!.Value / result.LastError);
        double needed = Spare * (span + (time * Math.Log(Math.Max(result.LastError / radius, 1))));
        string further = Unweighted() is [_, ..] states
            ? $" cost.Q gives {Wording.List(states)} no weight, yet an error there counts against settling."
            : CheaperInput();
        return new(
            "too-short",
            "The run is too short: " + (isSlow ? "the linearised team's slowest mode has" : "at its end the error was still falling, with")
                + $" a time constant of {Number(time)} s.",
            $"Raise time.duration.{further}")
        {
            Settings = [Invariant($"time.duration={span * Math.Ceiling(needed / span):G12}")],
        };
    }

    private Diagnosis? Uncancelled()
    {
        bool IsOnLate(Attack attack, int index) =>
            attack is ActuatorAttack { Targets: not [] }
            && new ScheduledAttack(attack with { Start = Math.Max(attack.Start, SteadyFrom) }, _formation.Step, index)
                .FirstStep(_formation.Steps) is not null;
        bool isPushed = certification is not null && _formation.Attacks.Where(IsOnLate).Any();
        bool couldCancel = _formation.Kind != ControllerKind.None && !_formation.OptionsOf(_formation.First).Compensates;
        return IsLevel && isPushed && couldCancel
            ? new("uncancelled", "An attack on the actuators is on late in the run, and nothing cancels it.", "Turn on defense.compensate.")
            {
                Settings = ["defense.compensate=true"],
            }
            : null;
    }

    private Diagnosis Unknown()
    {
        string[] saturation = [.. result.Notes.Except(result.Blockages)];
        string why = result.Failure?.Message ?? saturation.FirstOrDefault()
            ?? $"No single cause was found. The error was up to {Number(result.LastError)} in the last fifth of the run, and not falling.";
        string remedy = _formation.Kind switch
        {
            ControllerKind.None => "Nothing controls the followers: set controller.kind.",
            ControllerKind.Custom => "Change controller.law. To see what can be reached, try --set controller.kind=irl.",
            _ when scenario.Saved is not null => "Learn again on this scenario, without controller.saved.",
            ControllerKind.Linear => "Change controller.gain, or set defense.compensate = true.",
            _ when result.Failure is not null || saturation.Length > 0 =>
                "Start nearer with followers.initial_scale, give followers.nominal_drift, or raise followers.input_limit.",
            _ => "Suit cost.Q and cost.R to your units, or give followers.nominal_drift." + CheaperInput(),
        };
        return new("unknown", why, $"{remedy} 'phalanx check' tests the limits, the step and the graph.");
    }

    private string CheaperInput()
    {
        double leastLimit = _formation.Followers.SelectMany(follower => follower.Ranges).Min(range => Math.Min(-range.Low, range.High));
        return DesignsGain && result.PeakInput < leastLimit / 2 && result.Agents.All(agent => agent.Notes.Count == 0)
            ? " No command reached half of its limit. A lower cost.R asks for stronger ones."
            : "";
    }

    /// <summary>However cheap the input is, none is spent on a mode that the cost does not see.</summary>
    private string[] Unweighted()
    {
        if (!DesignsGain || _formation.Controller.Cost is not { StateCost: null, Kappa1: 0, Kappa2: 0 } cost)
        {
            return [];
        }

        double[] q = cost.Q.ToSemidefinite(_formation.States, "cost.Q");
        bool IsJudged(int j) => double.IsFinite(_formation.Tolerance?[j] ?? 0);
        return [.. scenario.Model.States.Where((_, j) => q[j * (_formation.States + 1)] == 0 && IsJudged(j))];
    }
}
