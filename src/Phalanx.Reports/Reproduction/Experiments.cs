using Phalanx.Control;
using Phalanx.Reports.Pages;
using Phalanx.Reports.Runs;

namespace Phalanx.Reports.Reproduction;

/// <summary>Everything that the reproduction runs.</summary>
/// <param name="Literal">The printed law with a first choice of what the paper leaves out.</param>
/// <param name="Best">The printed law with the best settings that a search found.</param>
/// <param name="Unlearned">Those settings with Γ = 0, which shows what the learning adds.</param>
/// <param name="Irl">The default controller.</param>
/// <param name="Timed">The same, with a <see cref="Deadline"/>.</param>
internal sealed record Experiments(Experiment Literal, Experiment Best, Experiment Unlearned, Experiment Irl, Experiment Timed)
{
    public const double Deadline = 2;

    public IReadOnlyList<Experiment> All => [Literal, Best, Unlearned, Irl, Timed];

    /// <summary>Those that are set beside the paper.</summary>
    public IReadOnlyList<Experiment> Compared => [Literal, Best, Irl];

    public static Experiments Run(
        RunSubject literal, RunSubject best, RunSubject irl, Action<double> progress, CancellationToken cancellation)
    {
        int done = 0;
        Experiment Next(string key, string label, RunSubject subject)
        {
            progress(done++ / 5.0);
            return Experiment.Run(key, label, subject, cancellation);
        }

        static RunSubject Under(RunSubject subject, ControllerOptions options) =>
            subject with { Formation = subject.Formation with { Controller = options } };

        ControllerOptions tuned = best.Formation.Controller;
        RunSubject unlearned = Under(best, tuned with { Learning = tuned.Learning with { Gain = 0 } });
        RunSubject timed = Under(irl, irl.Formation.Controller with { Deadline = Deadline });
        return new(
            Next("paper-literal", "printed law, first choice", literal),
            Next("paper-best", "printed law, best found", best),
            Next("paper-best-without-learning", "best found, with Γ = 0", unlearned),
            Next("irl", "irl", irl),
            Next("irl-deadline", $"irl, deadline {Format.Seconds(Deadline)}", timed));
    }
}
