using System.Text.Json.Nodes;
using Phalanx.Reports.Pages;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Reproduction;

/// <summary>The page and the summary of <c>phalanx reproduce</c>. Every figure of ours in them comes from the runs just made.</summary>
internal static class ReproductionReport
{
    private const int Version = 1;

    public static string ClaimsCaption { get; } = "Ours is the printed law with the best settings found for what the paper leaves out. "
        + $"A stated number counts as met within {Percent(Claims.Tolerance)}.";

    public static Page Build(Experiments experiments)
    {
        Page page = new("The paper's experiments, run again")
        {
            Subtitle = "Vu and Doan, “Fixed-Time Integral Reinforcement Learning "
                + "for Saturated Nonlinear Multi-Agent Systems Under FDI Attacks”",
            Verdict = Verdict(experiments),
        };
        page.KeyFigures.AddRange(
            experiments.All.Select(each => new KeyFigure(each.Label, Number(each.WorstSteadyError), "worst steady error of five scales")));
        page.Section("The paper's claims").Text(ClaimsCaption).Table(Claims.TableOf(Claims.Of(experiments)));
        page.Section("Stated and measured")
            .Text("The printed law is controller.kind = paper, run with two choices of the settings that the paper leaves out. "
                + "irl is Phalanx's default controller. A row that names no scale is for scale 1.")
            .Table(Comparison.StatedNumbers(experiments));
        page.Section("Five scales")
            .Subheading("Steady error")
            .Text("The largest ‖χ‖ from 15 s on. In red, it is above the initial error: the formation is lost.")
            .Table(Comparison.SteadyErrors(experiments))
            .Subheading("Settling time")
            .Text("From when on ‖χ‖ stays within a radius. The paper does not give its radius, so no row is a like-for-like comparison.")
            .Charts([PaperFigures.SettlingAgainstError(experiments)])
            .Table(Comparison.SettlingTimes(experiments));
        page.Section("What we chose")
            .Text("The plant, the graph, the attack, the six Gaussians and their scaling, the first weights, R, p, q, k₁, k₂, "
                + "α, β, the window and the replay schedule are the paper's. "
                + "Its offsets have two components, so we set their velocities to 0. "
                + "The best settings come from a CMA-ES search for the smallest steady errors at these five scales.")
            .Table(Choices.Of(experiments.Literal, experiments.Best))
            .Text("irl runs with its defaults and the cost of the first choice. To change any of these, copy its scenario:")
            .Code("phalanx new mine.toml --from paper-best   # or paper-literal, or paper for irl\n"
                + "phalanx run mine.toml --set followers.initial_scale=2.5");
        Section figures = page.Section("The eight figures")
            .Text("Each shows, from our runs, what the paper's caption names. All but Figure 5 are for scale 1.");
        PaperFigures.AddTo(figures, experiments);
        return page;
    }

    public static Verdict Verdict(Experiments experiments)
    {
        static string Outcome(Experiment each)
        {
            int held = each.Trials.Count(trial => trial.HoldsFormation);
            if (held < each.Trials.Count)
            {
                return $"holds the formation at {held} of 5 scales";
            }

            string holds = $"holds the formation at all 5 scales, with a steady error of at most {Number(each.WorstSteadyError)}";
            int radius = Enumerable.Range(0, Experiment.Radii.Count).FirstOrDefault(k => each.CommonBound(k) is not null, -1);
            return radius < 0
                ? holds
                : $"{holds}, and is within {Number(Experiment.Radii[radius])} by {Seconds(each.CommonBound(radius))}";
        }

        bool holds = experiments.Best.Trials.All(trial => trial.HoldsFormation);
        bool learningMatters = Claims.DoesLearningMatter(experiments);
        string headline = !holds ? "The printed law loses the formation"
            : learningMatters ? "With searched settings, the printed law holds the formation"
            : "With searched settings the printed law holds the formation, but not by learning";
        return new(
            holds && learningMatters ? Tone.Good : Tone.Warning,
            headline,
            $"The printed law with our first choice of what the paper leaves out {Outcome(experiments.Literal)}.",
            $"With the best settings found it {Outcome(experiments.Best)}.",
            $"With those settings and learning switched off, its steady error is at most {Number(experiments.Unlearned.WorstSteadyError)}.",
            $"irl {Outcome(experiments.Irl)}.",
            $"With a deadline of {Seconds(Experiments.Deadline)}, irl meets it at "
                + $"{experiments.Timed.Trials.Count(trial => trial.Result.HasMetDeadline == true)} of 5 scales.",
            $"The paper states settling by {Seconds(Comparison.StatedSettlingTimes.Max())}, within a radius that it does not give.");
    }

    public static JsonObject Summary(Experiments experiments) => new()
    {
        ["format"] = Version,
        ["settling_radii"] = new JsonArray([.. Experiment.Radii.Select(radius => radius)]),
        ["claims"] = new JsonArray([.. Claims.Of(experiments).Select(claim =>
            new JsonObject { ["claim"] = claim.Statement, ["ours"] = claim.Ours, ["held"] = claim.HasHeld })]),
        ["runs"] = new JsonArray([.. experiments.All.SelectMany(each => each.Trials.Select(trial => new JsonObject
        {
            ["controller"] = each.Key,
            ["scale"] = trial.Scale,
            ["initial_error"] = trial.Result.InitialError,
            ["steady_error"] = trial.Result.SteadyError,
            ["peak_input"] = trial.Result.PeakInput,
            ["settling_times"] = new JsonArray([.. trial.SettlingTimes.Select(time => time)]),
        }))]),
    };
}
