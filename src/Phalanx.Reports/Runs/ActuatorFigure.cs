using Phalanx.Control;
using Phalanx.Identification;

namespace Phalanx.Reports.Runs;

/// <summary>Something that a controller identifies of its actuator.</summary>
/// <param name="Name">What it is called.</param>
/// <param name="Unit">What follows a number.</param>
/// <param name="Ideal">Its value for an actuator that does as it is told.</param>
/// <param name="Read">Gives a model's numbers; null if it has none.</param>
internal sealed record ActuatorFigure(string Name, string Unit, double Ideal, Func<IdentifiedModel, double[]?> Read)
{
    private static readonly ActuatorFigure[] All =
    [
        new("Input gain", "", 1, model => model.InputGain),
        new("Lag", " s", 0, model => [model.Lag]),
        new("Delay", " s", 0, model => [model.Delay]),
    ];

    /// <summary>The figures that some follower found to be other than ideal.</summary>
    public static ActuatorFigure[] FoundBy(IReadOnlyList<ControllerReport> agents) =>
        [.. All.Where(figure => agents.Any(figure.IsFoundBy))];

    public bool IsFoundBy(ControllerReport agent) => Of(agent).Any(value => Math.Abs(value - Ideal) > 5e-4 * Ideal);

    /// <summary>One number for all inputs, or one for each; none for a controller without a model.</summary>
    public double[] Of(ControllerReport agent) => agent.Model is { } model ? Read(model) ?? [Ideal] : [];
}
