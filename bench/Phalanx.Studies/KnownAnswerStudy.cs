using Phalanx.Simulation;
using Phalanx.Tests.Plants;

namespace Phalanx.Studies;

/// <summary>How near the learned policies come to the exact ones, over seeds.</summary>
internal static class KnownAnswerStudy
{
    private const int Seeds = 100;

    public static void Print()
    {
        static double F16Error(RunResult result) => KnownAnswers.GainError(result.Agents[0].Gain, KnownAnswers.F16Gain);
        (string, Formation, Func<RunResult, double>)[] problems =
        [
            ("f16-game", KnownAnswers.F16, F16Error),
            ("f16-game, from a zero gain", KnownAnswers.F16.With(options => options with { Gain = [[0, 0, 0]] }), F16Error),
            ("diesel", KnownAnswers.Diesel, result => KnownAnswers.GainError(result.Agents[0].Gain, KnownAnswers.DieselGain)),
            ("nonlinear-hjb", KnownAnswers.NonlinearHjb, result => KnownAnswers.PolicyError(result.Controllers[0], 1)),
            ("nonlinear-hji", KnownAnswers.NonlinearHji, result => KnownAnswers.PolicyError(result.Controllers[0], 0.5)),
        ];
        Table.Head("Example", "Error, seed 0", $"Worst of {Seeds} seeds");
        foreach ((string name, Formation formation, Func<RunResult, double> error) in problems)
        {
            double[] errors = [.. Enumerable.Range(0, Seeds).AsParallel().AsOrdered().Select(seed =>
                error(Simulator.Run(formation with { Seed = seed })))];
            Table.Row(name, $"{100 * errors[0]:F3}%", $"{100 * errors.Max():F3}%");
        }
    }
}
