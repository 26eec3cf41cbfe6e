using Phalanx.Control;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Simulation;

namespace Phalanx.Files.Export;

/// <summary>
/// A team of frozen C# controllers with just the stages that exported C has, run on its scenario. A filter that adapts would not fit a
/// microcontroller, so each gets the fixed gains that come nearest its filter in a first run, or takes its sensors as exact if that does.
/// </summary>
internal sealed class Rehearsal
{
    private const double NearEnough = 1.02, SteadyWeight = 0.02;
    private readonly CancellationToken _stop;

    /// <summary>Every follower of the formation must have a saved controller.</summary>
    /// <exception cref="SettingException">A controller needs a model, and has none.</exception>
    public Rehearsal(Formation formation, CancellationToken stop = default)
    {
        _stop = stop;
        ControllerOptions options = formation.Controller;
        Formation = formation with
        {
            Followers = [.. formation.Followers.Select(follower => follower with { InputRate = null })],
            Controller = options with
            {
                Deadline = null,
                Defense = options.Defense with { Detect = false, Liars = 0, CancelsAll = true },
                Safety = new(),
            },
        };
        RequireModels();
        Reach = new double[formation.States];
        FilterHistory?[] histories = [.. Ids.Select(id => IsFiltered(formation, id) ? new FilterHistory() : null)];
        RunResult adapting = Run(Formation, (team, world) => Record(team, world, histories));
        (Formation, Result) = NearestTo(adapting, Candidates(histories).Select(gains => WithGains(gains, formation)));
    }

    /// <summary>The scenario as exported C would run it.</summary>
    public Formation Formation { get; }

    /// <summary>The largest size of each state in a run.</summary>
    public double[] Reach { get; }

    /// <summary>How the scenario goes with these stages.</summary>
    public RunResult Result { get; }

    private IEnumerable<int> Ids => Enumerable.Range(1, Formation.Followers.Count);

    /// <summary>False for the gains of exact sensors, which need no model.</summary>
    public static bool Filters(KalmanGains gains) => Dense.MaxAbs(gains.Transition) > 0;

    public KalmanGains GainsOf(int id) => Formation.Followers[id - 1].Saved!.FilterGains!;

    /// <summary>Runs the first steps without the attacks, some of which call for stages that are left out.</summary>
    public void Begin(int steps, Action<LocalTeam, World> observe) =>
        Run(Formation with { Attacks = [], Duration = Math.Min(Formation.Duration, steps * Formation.Step) }, observe);

    private static bool IsFiltered(Formation asked, int id) =>
        asked.Unmeasured.Length > 0 || (asked.HasInexactReadings && asked.Predicts(id));

    /// <summary>
    /// Whether a run fails to settle, and its cost over another's. A steady error counts for a little, since a cost hardly shows it.
    /// </summary>
    private static (bool, double) Shortfall(RunResult run, RunResult other) => (
        run.Status != RunStatus.Settled,
        double.MinNumber(
            run.Cost / other.Cost * Math.Pow(Math.Max(run.SteadyError / other.SteadyError ?? 1, 1), SteadyWeight), double.MaxValue));

    /// <summary>Null for a baseline, which stays plain. The formation must still say whether it detects.</summary>
    private static FixedGates? GatesOf(Formation asked, int id, KalmanGains gains)
    {
        AgentController controller = asked.CreateController(id);
        if (!(asked.Predicts(id) || controller.Options.Detects) || controller.Design.Model.Saved is null)
        {
            return null;
        }

        // A miss holds the errors of two readings.
        double LeastWidth(double deviation, int j) =>
            Math.Max(FixedGates.Deviations * Math.Sqrt(2) * deviation, controller.Design.Region.Resolution(j, controller.Setup.Coupling));
        double[] noise = Sensor.Each(asked.MeasurementNoiseOf(id), asked.States);
        return new([.. noise.Select(LeastWidth)], noise, Filters(gains));
    }

    private void RequireModels()
    {
        foreach (int id in Ids)
        {
            SettingException.Require(
                Formation.Followers[id - 1].Saved!.Model is not null || Formation.CreateController(id).Design.Use == ModelUse.None,
                "controller.saved",
                $"has no model for follower {id}, which its estimator or its compensation needs. "
                + "Export the controllers of a run of this scenario");
        }
    }

    private void Record(LocalTeam team, World world, FilterHistory?[] histories)
    {
        foreach (FollowerBody body in world.Followers)
        {
            for (int j = 0; j < Reach.Length; j++)
            {
                Reach[j] = double.MaxNumber(Reach[j], Math.Abs(body.State[j]));
            }
        }

        for (int at = 0; at < histories.Length; at++)
        {
            histories[at]?.Add(team.ControllerAt(at).Belief.Filtered.Gains!);
        }
    }

    /// <summary>The team's gains, in the order in which to try them. A follower without a history takes its sensors as exact.</summary>
    private IEnumerable<KalmanGains[]> Candidates(FilterHistory?[] histories) =>
        (histories.Any(history => history is not null) ? FilterHistory.Paces : [])
            .Select(pace => histories.Select(history => history?.Fixed(pace) ?? Exact()).ToArray())
            .Concat(Formation.Unmeasured.Length == 0 ? [[.. Ids.Select(_ => Exact())]] : []);

    /// <summary>The first candidate that runs nearly as well as the adapting team, or else the best.</summary>
    private (Formation, RunResult) NearestTo(RunResult adapting, IEnumerable<Formation> candidates)
    {
        List<(Formation Formation, RunResult Result)> trials = [];
        foreach (Formation candidate in candidates)
        {
            trials.Add((candidate, Run(candidate, observe: null)));
            if (Shortfall(trials[^1].Result, adapting) is (false, <= NearEnough))
            {
                break;
            }
        }

        return trials.MinBy(trial => Shortfall(trial.Result, adapting));
    }

    private Formation WithGains(KalmanGains[] gains, Formation asked) => Formation with
    {
        Followers =
        [
            .. Formation.Followers.Select((one, at) =>
                one with { Saved = one.Saved! with { FilterGains = gains[at], Gates = GatesOf(asked, at + 1, gains[at]) } }),
        ],
    };

    /// <summary>The gains with which the estimate is the reading.</summary>
    private KalmanGains Exact()
    {
        KalmanGains gains = new(Formation.States + (2 * Formation.Inputs), [.. Enumerable.Range(0, Formation.States)]);
        Array.Fill(gains.ProcessNoise, 1);
        gains.Advance();
        return gains;
    }

    private RunResult Run(Formation formation, Action<LocalTeam, World>? observe)
    {
        World world = new(formation, threads: 1);
        LocalTeam team = new(world);
        return Simulator.Run(world, team, _ => observe?.Invoke(team, world), _stop);
    }
}
