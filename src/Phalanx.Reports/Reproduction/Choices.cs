using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Reports.Pages;
using static Phalanx.Reports.Pages.Format;

namespace Phalanx.Reports.Reproduction;

/// <summary>What the paper leaves out, and the values that were run in its place.</summary>
internal static class Choices
{
    public static Table Of(params IReadOnlyList<Experiment> experiments)
    {
        Table table = new(["Left out of the paper", .. experiments.Select(experiment => experiment.Label)]);
        void Add(string name, Func<ControllerOptions, string> value) =>
            table.Row([name, .. experiments.Select(experiment => value(experiment.Nominal.Formation.Controller))]);

        Add("Centres, in scaled coordinates", options => string.Join('\n', options.Critic.Centers!.Select(List)));
        Add("Widths", options => List(options.Critic.Widths));
        Add("Learning gain Γ", options => Number(options.Learning.Gain));
        Add("Leakage σ", options => Number(options.Learning.Leakage));
        Add("Replay gain k₁", options => Number(options.Learning.ReplayK1 ?? options.Learning.K1));
        Add("Replay gain k₂", options => Number(options.Learning.ReplayK2 ?? options.Learning.K2));
        Add("Windows kept by a full stack", options => options.Learning.Retention?.ToString().ToLowerInvariant() ?? None);
        Add("Q, diagonal", options => Diagonal(options.Cost.Q, 4));
        Add("κ₁, κ₂", options => List([options.Cost.Kappa1, options.Cost.Kappa2]));
        Add("γ", options => Number(options.Cost.Gamma));
        Add("T, diagonal", options => Diagonal(options.Cost.T, 4));
        Add("Rᵢⱼ, diagonal", options => Diagonal(options.Cost.NeighborR ?? options.Cost.R, 2));
        return table;
    }

    private static string Diagonal(Weight weight, int size) => List(weight.ToDiagonal(size, "cost"));

    private static string List(IEnumerable<double> values) => string.Join(", ", values.Select(value => Number(value)));
}
