using Phalanx.Control;
using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Recording;
using Phalanx.Simulation;

namespace Phalanx.Reports.Runs;

/// <summary>The charts of a run's signals over time. A large team is drawn as its envelope and its worst followers.</summary>
internal sealed class RunCharts(RecordedRun run)
{
    private const int MostWeights = 36;
    private readonly RunRecorder _record = run.Record;
    private readonly Columns _at = run.Record.Columns;
    private readonly IReadOnlyList<string> _states = run.Subject.States;
    private readonly IReadOnlyList<string> _inputs = run.Subject.Inputs;

    /// <summary>A sentence on the probing, which explains much of how a run begins; empty if there was none.</summary>
    public string Probing => _record.ProbedUntil > 0
        ? $" Probing went on until {Format.Instant(Math.Min(_record.ProbedUntil + run.Formation.Step, _record.End))}."
        : "";

    public Chart TeamError()
    {
        Curve error = _record.TeamError;
        double[] shown = [run.Formation.SettlingRadius, .. error.Values.Where(value => value > 0 && double.IsFinite(value))];
        double margin = 1.1 * Math.Pow(shown.Max() / shown.Min(), 0.05);
        Axis axis = Axis.Log("‖χ‖") with { Range = (shown.Min() / margin, shown.Max() * margin) };
        string caption = "The norm of all χᵢ stacked." + Probing;
        Chart chart = OverTime("Error of the team", _record.Peak(Columns.Chi) > 0 ? axis : "‖χ‖", caption)
            .Add(new(SeriesKind.Line, "‖χ‖", error.Times, error.Values) { Color = Color.Ink, Width = 2 });

        // Under a tolerance, the radius decides nothing.
        if (run.Formation.Tolerance is null)
        {
            chart = chart.Level(run.Formation.SettlingRadius, $"settling radius {Format.Number(run.Formation.SettlingRadius)}");
        }

        chart = run.Formation.Controller.Deadline is { } deadline && deadline <= _record.End ? chart.Mark(deadline, "deadline") : chart;
        return run.Result.SettlingTime is > 0 and double settled ? chart.Mark(settled, "settled") : chart;
    }

    public Chart FollowerErrors()
    {
        // A log axis has nothing to show of an error that is 0 throughout.
        Axis axis = new("‖χᵢ‖") { IsLog = _record.Peak(Columns.Chi) > 0 };
        return Followers(OverTime("Coordination error of each follower", axis), Columns.Chi);
    }

    public IEnumerable<Chart> Tracking() => _states.Select((state, j) =>
    {
        Curve leader = _record.Leader(j);
        string name = run.Formation.Graph?.Leaders is null ? "Leader" : "Centre";
        return Followers(OverTime(state, state), _at.State + j)
            .Add(new(SeriesKind.Line, name, leader.Times, leader.Values) { Color = Color.Ink, Dash = Dash.Dash, Width = 1.4 });
    });

    public IEnumerable<Chart> FormationErrors() =>
        _states.Select((state, j) => Followers(OverTime($"Formation error in {state}", $"Error in {state}"), _at.Error + j));

    /// <summary>What one follower took each state to be, over what it was.</summary>
    public IEnumerable<Chart> Beliefs(int id) =>
        from j in Enumerable.Range(0, _states.Count)
        let belief = _record.Of(id, _at.Belief + j)
        where belief is not null
        let chart = OverTime($"{RecordedRun.NameOf(id)}: estimate of {_states[j]}", _states[j], SensorOf(j))
        select OverTruth(chart, id, belief, _record.Of(id, _at.State + j)!);

    public IEnumerable<Chart> BeliefErrors() => _states.Select((state, j) =>
        Followers(OverTime($"Estimation error in {state}", "Estimated − true", SensorOf(j)), _at.BeliefError + j));

    public IEnumerable<Chart> Commands() => _inputs.Select((input, l) =>
    {
        InputRange RangeOf(int id) => run.Formation.Followers[id - 1].Ranges[l];
        InputRange[] ranges = [.. run.Featured.Select(RangeOf).Distinct().OrderBy(range => range.Limit)];
        double peak = _record.Peak(Columns.Command + l);

        // A limit far above every command would flatten the lines.
        InputRange[] near = [.. ranges.Where(range => range.Limit <= 8 * peak)];
        bool isSymmetric = ranges.All(range => range.Middle == 0);
        string limits = isSymmetric
            ? string.Join(" to ", new[] { ranges[0], ranges[^1] }.Distinct().Select(range => Format.Number(range.High)))
            : string.Join(", ", ranges.Select(range => $"{Format.Number(range.Low)} to {Format.Number(range.High)}"));
        string scale = near.Length == 0 ? ", off the scale" : "";
        string caption = Format.Number(peak, 4) == limits
            ? $"The largest magnitude is just under the limit of {limits}."
            : $"Largest magnitude {Format.Number(peak, 4)}; {(isSymmetric ? "limit" : "range")} {limits}{scale}.";
        Axis axis = new(input) { Range = near.Length > 0 ? Around(near, Columns.Command + l) : null };
        Chart chart = Followers(OverTime($"Command {input}", axis, caption), Columns.Command + l);
        foreach (InputRange range in near)
        {
            int[] owners = [.. run.Featured.Where(id => RangeOf(id) == range)];
            Color? color = ranges.Length > 1 && owners is [int owner] ? run.ColorOf(owner) : null;
            chart.Guides.AddRange(
                [new(false, range.High, ranges.Length == 1 ? "limit" : null, Color: color), new(false, range.Low, null, Color: color)]);
        }

        return chart;
    });

    /// <summary>The true injection, one chart for each input that had any.</summary>
    public IEnumerable<Chart> Injections() => _inputs.Index()
        .Where(input => _record.Peak(_at.Attack + input.Index) > 0)
        .Select(input => Followers(OverTime($"Injected into {input.Item}", $"Attack on {input.Item}"), _at.Attack + input.Index));

    /// <summary>What each follower that raised an alarm estimated, over what was injected.</summary>
    public IEnumerable<Chart> Estimates(int input) =>
        from id in run.Featured
        let alarm = run.ReportOf(id)?.AlarmTime
        where alarm is not null
        let chart = OverTime($"{RecordedRun.NameOf(id)}: attack on {_inputs[input]}", $"Attack on {_inputs[input]}")
        select OverTruth(chart, id, _record.Of(id, _at.Estimate + input)!, _record.Of(id, _at.Attack + input)!)
            .Mark(alarm.Value, "alarm", run.ColorOf(id));

    public IEnumerable<Chart> Disturbances() => Enumerable.Range(0, _at.Disturbances)
        .Where(k => _record.Peak(_at.Disturbance + k) > 0)
        .Select(k => Followers(OverTime($"Disturbance channel {k + 1}", $"ω, channel {k + 1}"), _at.Disturbance + k));

    public IEnumerable<Chart> Weights() =>
        _record.Peak(_at.WeightNorm) == 0 ? []
        : _record.IsCrowd ? [Followers(OverTime("Size of the critic weights", "‖W‖"), _at.WeightNorm)]
        : run.Featured.Where(id => _at.Weights > 0 && _record.Peak(id, _at.WeightNorm) > 0).Select(Weights);

    public IEnumerable<Chart> ResidualAndExcitation()
    {
        bool isPrinted = run.Subject.Kind == ControllerKind.Paper;
        if (_record.Peak(_at.Residual) > 0)
        {
            string caption = isPrinted ? "Over the sliding window." : "Over the replay stack, relative to each window's size.";
            Axis axis = Axis.Log(isPrinted ? "|δ|" : "Relative RMS residual");
            yield return Followers(OverTime("Bellman–Isaacs residual", axis, caption), _at.Residual);
        }

        if (_record.Peak(_at.Excitation) > 0)
        {
            string caption = (isPrinted ? "Of the stack's matrix Ψ." : "Of the stack's Gram matrix, scaled to a unit diagonal.")
                + " No line is drawn while it is 0.";
            yield return Followers(OverTime("Excitation of the replay stack", Axis.Log("λmin"), caption), _at.Excitation);
        }
    }

    /// <summary>An axis that holds some ranges and every value of a signal, with a margin.</summary>
    private (double, double) Around(InputRange[] ranges, int column)
    {
        (_, double[] lows, double[] highs) = _record.Envelope(column);
        double low = ranges.Select(range => range.Low).Concat(lows.Where(double.IsFinite)).Min();
        double high = ranges.Select(range => range.High).Concat(highs.Where(double.IsFinite)).Max();
        double margin = (high - low) / 8;
        return (low - margin, high + margin);
    }

    private Chart Weights(int id)
    {
        CriticOptions critic = run.Formation.Followers[id - 1].Saved?.Critic ?? run.Formation.Controller.Critic;
        string[] names = [.. critic.CreateBasis(_states.Count, anchored: false).Names(_states).Take(_at.Weights).Select(Typeset)];
        string? caption = names.Length > MostWeights ? $"The {MostWeights} largest of {names.Length}; weights.csv has all." : null;
        Chart chart = OverTime($"Critic weights of follower {id}", "Weight", caption, namesLineEnds: true);
        IEnumerable<int> bySize = Enumerable.Range(0, names.Length).OrderByDescending(k => _record.Peak(id, _at.Weight + k));
        foreach (int k in bySize.Take(MostWeights).Order())
        {
            Curve weight = _record.Of(id, _at.Weight + k)!;
            chart.Add(new(SeriesKind.Line, names[k], weight.Times, weight.Values) { Color = run.ColorOf(id), Width = 1.3 });
        }

        return chart;
    }

    private string SensorOf(int state) =>
        run.Formation.Unmeasured.Contains(state) ? "Not measured."
        : run.Formation.MeasurementNoise?[state] is > 0 and double noise ? $"Measured with a noise of {Format.Number(noise)}."
        : "Measured without noise.";

    private static string Typeset(string term) => term.Replace("*", "·").Replace("^2", "²").Replace("^3", "³").Replace("^4", "⁴");

    private Chart OverTime(string title, Axis y, string? caption = null, bool namesLineEnds = false)
    {
        Chart chart = new(title, new Axis("Time (s)") { Range = (0, _record.End) }, y) { Caption = caption, NamesLineEnds = namesLineEnds };
        double labelledAt = double.NegativeInfinity;
        HashSet<string> labelled = [];
        var spans = run.AttackSpans.OrderBy(span => span.From).DistinctBy(span => (span.From, span.To));
        foreach ((Attack attack, double from, double to) in spans)
        {
            // Each kind is named once, where there is room. Attacks that overlap shade darker.
            bool isNamed = from > labelledAt + (0.25 * _record.End) && labelled.Add(AttackWords.Label(attack));
            labelledAt = isNamed ? from : labelledAt;
            chart.Shade(from, Math.Min(to, _record.End), isNamed ? AttackWords.Label(attack) : null);
        }

        return chart;
    }

    private Chart OverTruth(Chart chart, int id, Curve estimate, Curve truth) => chart
        .Add(new(SeriesKind.Line, "Estimated", estimate.Times, estimate.Values) { Color = run.ColorOf(id), Width = 2 })
        .Add(new(SeriesKind.Line, "True", truth.Times, truth.Values) { Color = Color.Ink, Dash = Dash.Dash, Width = 1.2 });

    private Chart Followers(Chart chart, int column)
    {
        if (_record.IsCrowd)
        {
            (double[] times, double[] low, double[] high) = _record.Envelope(column);
            chart.Band($"All {Format.Count(run.Count)}", times, low, high);
        }

        foreach (int id in run.Featured)
        {
            if (_record.Of(id, column) is { } curve)
            {
                chart.Line(RecordedRun.NameOf(id), curve.Times, curve.Values, run.ColorOf(id));
            }
        }

        return chart;
    }
}
