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
        int[] ids = [.. Enumerable.Range(1, formation.Followers.Count)];
        foreach (int id in ids)
        {
            SettingException.Require(
                Formation.Followers[id - 1].Saved!.Model is not null || Formation.CreateController(id).Design.Use == ModelUse.None,
                "controller.saved",
                $"has no model for follower {id}, which its estimator or its compensation needs. "
                + "Export the controllers of a run of this scenario");
        }

        bool isAllMeasured = formation.Unmeasured.Length == 0;
        bool IsFiltered(int id) => !isAllMeasured || (formation.HasInexactReadings && formation.Predicts(id));
        FilterHistory[] histories = [.. ids.Select(_ => new FilterHistory())];
        Reach = new double[formation.States];
        RunResult adapting = Run(Formation, (team, world) =>
        {
            foreach (FollowerBody body in world.Followers)
            {
                for (int j = 0; j < Reach.Length; j++)
                {
                    Reach[j] = double.MaxNumber(Reach[j], Math.Abs(body.State[j]));
                }
            }

            foreach (int id in ids.Where(IsFiltered))
            {
                histories[id - 1].Add(team.ControllerAt(id - 1).Belief.Filtered.Gains!);
            }
        });
        IEnumerable<KalmanGains[]> candidates = (ids.Any(IsFiltered) ? FilterHistory.Paces : [])
            .Select(pace => ids.Select(id => IsFiltered(id) ? histories[id - 1].Fixed(pace) : Exact()).ToArray())
            .Concat(isAllMeasured ? [[.. ids.Select(_ => Exact())]] : []);
        List<(Formation Formation, RunResult Result)> trials = [];
        foreach (Formation one in candidates.Select(gains => WithGains(gains, formation)))
        {
            trials.Add((one, Run(one, observe: null)));
            if (Shortfall(trials[^1].Result, adapting) is (false, <= NearEnough))
            {
                break;
            }
        }

        (Formation, Result) = trials.MinBy(trial => Shortfall(trial.Result, adapting));
    }

    /// <summary>The scenario as exported C would run it.</summary>
    public Formation Formation { get; }

    /// <summary>The largest size of each state in a run.</summary>
    public double[] Reach { get; }

    /// <summary>How the scenario goes with these stages.</summary>
    public RunResult Result { get; }

    /// <summary>False for the gains of exact sensors, which need no model.</summary>
    public static bool Filters(KalmanGains gains) => Dense.MaxAbs(gains.Transition) > 0;

    public KalmanGains GainsOf(int id) => Formation.Followers[id - 1].Saved!.FilterGains!;

    /// <summary>Runs the first steps without the attacks, some of which call for stages that are left out.</summary>
    public void Begin(int steps, Action<LocalTeam, World> observe) =>
        Run(Formation with { Attacks = [], Duration = Math.Min(Formation.Duration, steps * Formation.Step) }, observe);

    /// <summary>
    /// Whether a run fails to settle, and its cost over another's. A steady error counts for a little, since a cost hardly shows it.
    /// </summary>
    private static (bool, double) Shortfall(RunResult run, RunResult other) => (
        run.Status != RunStatus.Settled,
        double.MinNumber(run.Cost
            / other.Cost * Math.Pow(Math.Max(run.SteadyError / other.SteadyError ?? 1, 1), SteadyWeight), double.MaxValue));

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
