using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using Phalanx.Reports.Runs;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Reproduction;

/// <summary>The paper's eight figures, drawn from our runs.</summary>
internal static class PaperFigures
{
    public static void AddTo(Section section, Experiments experiments)
    {
        void SideBySide(string heading, Func<Experiment, IEnumerable<Chart>> draw)
        {
            IEnumerable<Chart> Titled(Experiment experiment) => draw(experiment).Select(chart =>
            {
                chart.Title = $"{chart.Title} · {experiment.Label}";
                return chart;
            });

            IEnumerable<Chart[]> pairs = Titled(experiments.Best).Zip(Titled(experiments.Irl), (left, right) => new[] { left, right });
            section.Subheading(heading).Charts(pairs.SelectMany(pair => pair));
            section.Folded($"The same for the {experiments.Literal.Label}").Charts(Titled(experiments.Literal));
        }

        SideBySide("Figure 1: positions and velocities", each => new RunCharts(each.Nominal).Tracking());
        SideBySide("Figure 2: paths in the plane", each => [Paths(each.Nominal)]);
        SideBySide("Figure 3: critic weights", each => new RunCharts(each.Nominal).Weights());
        SideBySide("Figure 4: formation errors", each => new RunCharts(each.Nominal).FormationErrors());
        SideBySide("Figure 5: the five scales", each => [Scales(each), SettlingTimes(each)]);
        SideBySide("Figure 6: commands", each => new RunCharts(each.Nominal).Commands());
        RunCharts forcing = new(experiments.Irl.Nominal);
        section.Subheading("Figure 7: attacks").Text("The same for every controller.").Charts(forcing.Injections());
        section.Subheading("Figure 8: disturbances").Text("The same for every controller.").Charts(forcing.Disturbances());
    }

    /// <summary>The paper's claim of a fixed time in one chart.</summary>
    public static Chart SettlingAgainstError(Experiments experiments)
    {
        double[] errors = [.. experiments.Irl.Trials.Select(trial => trial.Result.InitialError)];
        double[] stated = [.. Comparison.StatedSettlingTimes];
        string radius = Number(experiments.Irl.Nominal.Formation.SettlingRadius);
        Axis time = new("Settling time (s)") { Range = (0, 1.1 * stated.Max()) };
        Chart chart = new("Settling time against initial error", "‖χ(0)‖", time)
        {
            Caption = $"Ours are to a radius of {radius}. The paper does not give its radius.",
        };
        chart.Add(new(SeriesKind.LineAndPoints, "Stated in the paper", errors, stated) { Color = Color.Ink, Dash = Dash.Dash });
        foreach (Experiment each in (Experiment[])[experiments.Irl, experiments.Timed])
        {
            double[] times = [.. each.Trials.Select(trial => trial.Result.SettlingTime ?? double.NaN)];
            chart.Add(new(SeriesKind.LineAndPoints, each.Label, errors, times));
        }

        return chart.Level(Experiments.Deadline, "deadline");
    }

    private static Chart Paths(RecordedRun run)
    {
        IReadOnlyList<Frame> frames = run.Record.Frames.Frames;
        double[] origin = run.Record.Frames.Origin;
        Chart chart = new("Paths", run.Subject.States[0], run.Subject.States[1])
        {
            HasEqualScales = true,
            Caption = "A dot marks where each path ends.",
        };
        void Add(string name, Color color, Dash dash, Func<Frame, int, float> place)
        {
            double[] Along(int k) => [.. frames.Select(frame => origin[k] + place(frame, k))];
            chart.Line(name, Along(0), Along(1), color, dash).Points(name, Along(0)[^1..], Along(1)[^1..], color);
        }

        run.Featured.ForEach(
            id => Add(RecordedRun.NameOf(id), run.ColorOf(id), Dash.Solid, (frame, k) => frame.Places[(2 * (id - 1)) + k]));
        Add("Leader", Color.Ink, Dash.Dash, (frame, k) => frame.Leader[k]);
        return chart;
    }

    private static Chart Scales(Experiment experiment)
    {
        // Shades of one hue: these lines are ordered, and are not followers.
        int[] shades = [0xC2A5E0, 0xA07CCB, 0x7F55B2, 0x5C3391, 0x331560];
        Chart chart = new("Error of the team", "Time (s)", new Axis("‖χ‖") { IsLog = true, Range = (1e-3, 1e3) });
        foreach ((int k, Trial trial) in experiment.Trials.Index())
        {
            Curve error = trial.Run.Record.TeamError;
            chart.Line($"Scale {Number(trial.Scale)}", error.Times, error.Values, new Color(shades[k]));
        }

        return chart.Shade(experiment.Nominal.Attacks.Min(attack => attack.Start), experiment.Nominal.Formation.Duration, "attack");
    }

    private static Chart SettlingTimes(Experiment experiment)
    {
        double[] scales = [.. Experiment.Scales];
        Axis time = new("Settling time (s)") { Range = (0, experiment.Nominal.Formation.Duration) };
        Chart chart =
            new("Settling time", "Scale of the initial errors", time) { Caption = "No point is drawn for a run that never settles." };
        foreach ((int k, double radius) in Experiment.Radii.Index())
        {
            double[] times = [.. experiment.Trials.Select(trial => trial.SettlingTimes[k] ?? double.NaN)];
            if (times.Any(double.IsFinite))
            {
                chart.Add(new(SeriesKind.LineAndPoints, $"Radius {Number(radius)}", scales, times) { Color = Color.Series(5 + k) });
            }
        }

        double[] stated = [.. Comparison.StatedSettlingTimes];
        return chart.Add(new(SeriesKind.LineAndPoints, "Stated", scales, stated) { Color = Color.Ink, Dash = Dash.Dash });
    }
}
