using Phalanx.Analysis;
using Phalanx.Offline;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Runs;

namespace Phalanx.Reports.Learn;

/// <summary>The report of <c>phalanx learn</c>.</summary>
internal sealed class LearnReport(OfflineResult result, LearnText text)
{
    private readonly ValidatedFit _fit = result.Fit;
    private readonly string[] _states = [.. text.Features.Take(result.Recording.States)];

    public Page Build()
    {
        Tone tone = result.Design is null ? Tone.Bad : text.Details.Count > 0 ? Tone.Warning : Tone.Good;
        Page page = new("Learning from logs") { Subtitle = string.Join(", ", text.Logs) };
        page.Verdict = new(tone, text.Headline, text.Details);
        page.KeyFigures.AddRange(KeyFigures());
        if (result.Fitted.Simulation is { } simulation)
        {
            Simulation(page.Section("Simulation"), simulation);
        }

        Prediction(page.Section("Prediction"));
        Model(page.Section("Model"));
        Excitation(page.Section("Excitation"));
        if (result is { Design: { } design, Certificate: { } certificate })
        {
            Controller(page.Section("Controller"), design);
            Certificate(page.Section("Certificate"), certificate);
        }

        Data(page.Section("Data"));
        return page;
    }

    private static string Explained(double share) => share > 0 ? Format.Number(Math.Floor(1e4 * share) / 100, 4) + "%" : "0%";

    private static Tone ToneOf(double explained) => explained >= DataReview.LeastExplained ? Tone.Good : Tone.Bad;

    private static void Certificate(Section section, Certificate certificate)
    {
        section.Text($"{CertificateTables.StandingOf(certificate.Standing).Text}. {certificate.Reason}");
        if (certificate.Values.Count > 0)
        {
            section.Table(new Table([.. certificate.Values.Select(value => value.Label)])
                .Row([.. certificate.Values.Select(value => new Cell(Format.Number(value.Value)))]));
        }
    }

    private IEnumerable<KeyFigure> KeyFigures()
    {
        (int worst, double explained) = (result.Fitted.Simulation?.Explained ?? _fit.Explained).Index().MinBy(entry => entry.Item);
        string test = result.Fitted.Simulation is null ? "Held-out fit" : "Held-out simulation";
        yield return new(test, Explained(explained), $"in the worst state, {_states[worst]}", ToneOf(explained));
        if (_fit.Model.Latency.Total > 0)
        {
            (double delay, double lag) = _fit.Model.Latency;
            yield return new("Delay", Format.Seconds(delay + lag), lag > 0 ? $"of which {Format.Seconds(lag)} is a lag" : "all dead time");
        }

        yield return new("Excitation", Format.Number(result.Fitted.Excitation.Level, 2), "0 is none, 1 is the most");
        yield return new("Rows", Format.Count(result.Recording.Samples), $"in windows of {Format.Seconds(_fit.Windows.Length)}");
        if (result.Certificate is { } certificate)
        {
            string note = certificate.Standing == Standing.NotCertified ? "the test is only sufficient" : "on held-out data";
            yield return new("Riccati start is admissible", CertificateTables.StandingOf(certificate.Standing).Text, note);
        }
    }

    private void Simulation(Section section, HeldOutSimulation simulation)
    {
        Table table = new("State", "Motion reproduced", "RMS error", "Standard deviation");
        int[] measured = [.. Enumerable.Range(0, _states.Length).Where(i => !double.IsNaN(simulation.Error[i]))];
        foreach (int i in measured)
        {
            table.Row(
                _states[i], new(Explained(simulation.Explained[i]), ToneOf(simulation.Explained[i])), Format.Number(simulation.Error[i]),
                Format.Number(result.Recording.Spread[i]));
        }

        section
            .Text("The model is driven by the logged inputs alone, each stretch by a fit that left it out. "
                + "Errors are in the states' own units. "
                + $"A simulation lasts {Format.Seconds(simulation.Horizon)} on average, and then starts again from the log.")
            .Table(table)
            .Charts(measured.Select(i => SimulationChart.Of(simulation, result.Standstills, i, _states[i])));
    }

    private void Prediction(Section section)
    {
        Table table = new("State", "Variation explained", "RMS error of the rate", "Standard deviation");
        foreach ((int i, string state) in _states.Index())
        {
            table.Row(state, new(Explained(_fit.Explained[i]), ToneOf(_fit.Explained[i])), Format.Number(_fit.Error[i]),
                Format.Number(_fit.RateSpread[i]));
        }

        section
            .Text("Each window is predicted by a model that was fitted without it, and without any window that overlaps it.")
            .Table(table)
            .Charts(PredictionCharts.Of(_fit, result.Fitted.SetAside, _states));
    }

    private void Model(Section section)
    {
        (LiftedModel model, LiftedModel error) = (_fit.Model, _fit.StandardError);
        IEnumerable<Cell> Cells(Func<LiftedModel, double[]> part, int row, int width) => Enumerable.Range(row * width, width)
            .Select(at => new Cell(Format.Number(part(model)[at], 4)) { Note = "± " + Format.Number(part(error)[at], 2) });
        Table table = new(["Rate of", .. text.Features, .. text.Inputs, "constant"]);
        foreach ((int i, string state) in _states.Index())
        {
            table.Row(
                [state, .. Cells(of => of.A, i, model.Features), .. Cells(of => of.B, i, model.Inputs), .. Cells(of => of.Constant, i, 1)]);
        }

        section
            .Text("Each state's rate is the sum of these terms. Under each is its standard error, which does not show bias.")
            .Text($"The inputs act {Format.Number(model.Latency.Total, 4)} ± "
                + $"{Format.Number(_fit.Estimate.ErrorOf(other => other.Latency.Total), 2)} s late.")
            .Table(table);
    }

    private void Excitation(Section section)
    {
        Axis columns = new("Column") { Categories = [.. text.Features, .. text.Inputs] };
        section
            .Text("A column's effect can be found only from the part of it that no mix of the other columns reproduces. "
                + "The bars give its share of the standard deviation. An input that is pure feedback has no such part.")
            .Charts(new Chart("Independent part of each column", columns, new("Share (%)") { Range = (0, 100) })
                .Bars("Independent part", [.. result.Fitted.Excitation.OwnShare.Select(share => 100 * share)]));
    }

    private void Controller(Section section, ControllerDesign design)
    {
        IEnumerable<Cell> Cells(IEnumerable<double> values) => values.Select(value => new Cell(Format.Number(value, 4)));
        Table table = new Table(["", .. _states]).Row(["Operating point", .. Cells(design.Point.State)]);
        foreach ((int l, string input) in text.Inputs.Index())
        {
            table.Row([$"Gain to {input}", .. Cells(design.Gain.Skip(l * _states.Length).Take(_states.Length))]);
        }

        if (design.Region is { } region)
        {
            table.Row(["Half-axes of the region tried", .. Cells(region)]);
        }

        section
            .Text("Near the operating point, input = holding input − gain × (state − operating point). "
                + "Further out, tanh keeps it inside its range.")
            .Table(table)
            .List(Facts(design))
            .Code("phalanx run scenario.toml --controller controller.json");
    }

    private IEnumerable<string> Facts(ControllerDesign design)
    {
        IEnumerable<string> holding = text.Inputs.Zip(design.Point.HoldingInput, (name, held) => $"{name} = {Format.Number(held)}");
        yield return $"Holding input: {string.Join(", ", holding)}. In a scenario, the leader and the offsets set the point to hold.";
        yield return $"On the linearised model with its delay, at a period of {Format.Seconds(design.Period)}, "
            + "the loop is stable with the gain multiplied by "
            + $"{Format.Number(design.GainMargin.Low, 2)} to {Format.Number(design.GainMargin.High)}. "
            + "A different g multiplies it, and so does each eigenvalue of a team's graph.";
        if (design.Region is not null)
        {
            yield return $"On the lifted model, {ModelTrial.Starts} trials from within that region all converged, "
                + $"at a mean cost of {Format.Number(design.Cost, 4)}. "
                + (design.WasImproved
                    ? $"Policy iteration lowered it from the Riccati start's {Format.Number(design.StartCost, 4)}; "
                        + "the certificate is about that start."
                    : "Policy iteration did not lower it, so this is the Riccati start.");
        }
    }

    private void Data(Section section) => section
        .Text($"{Format.Count(result.Recording.Samples, "row")}, typically {Format.Seconds(result.Recording.Period)} apart, gave "
            + $"{Format.Count(_fit.Windows.Count, "window")} of up to {Format.Seconds(_fit.Windows.Length)}. "
            + $"Inputs are taken as {(_fit.Hold == InputHold.Held ? "held until the next row" : "samples of a continuous signal")}.")
        .List(text.Notes);
}
