using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Policy iteration on the measured windows alone, away from the actuator. They win if they fit the Bellman equation, allowing
/// for how weakly they determine the weights, clearly better than the model fits them.
/// </summary>
internal sealed class MeasuredIteration
{
    private const int MostIterations = 12;

    /// <summary>A model this accurate leaves the measured windows nothing to add.</summary>
    private const double ExactModel = 2e-3;
    private const double MostUncertainty = 0.1;
    private readonly StepAcceptance _acceptance;
    private readonly PolicyEvaluation _evaluation;
    private readonly WindowRecorder _windows;

    public MeasuredIteration(StepAcceptance acceptance, PolicyEvaluation evaluation, WindowRecorder windows)
    {
        _acceptance = acceptance;
        _evaluation = evaluation;
        _windows = windows;
        Iterating = new(Passes());
    }

    public Routine Iterating { get; }

    /// <summary>Whether the policy in use is the one that the measured windows gave in the last pass.</summary>
    public bool HasWon { get; set; }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            bool wins = false;
            double previous = double.PositiveInfinity;
            for (int iteration = 0; iteration < MostIterations && _windows.Count >= 2 * _evaluation.Size; iteration++)
            {
                Routine step = _evaluation.Begin(iteration == 0 ? _acceptance.InUse : _evaluation.Candidate, measuredOnly: true);
                while (step.Advance())
                {
                    yield return step.Work;
                }

                double uncertainty = _evaluation.Residual / Math.Sqrt(_evaluation.Excitation);
                bool isStuck = iteration > 1 && uncertainty > Math.Max(0.7 * previous, MostUncertainty);
                if (!_evaluation.Succeeded || _evaluation.Misfit < ExactModel || isStuck)
                {
                    break;
                }

                if (_acceptance.DistanceToCandidate(_evaluation.Target) < StepAcceptance.Converged)
                {
                    wins = uncertainty < Math.Min(0.5 * _evaluation.Misfit, MostUncertainty);
                    break;
                }

                previous = uncertainty;
            }

            if (wins && _acceptance.DistanceToCandidate(_acceptance.InUse) >= StepAcceptance.Converged)
            {
                // The model is known to be off here, so it only vetoes what it finds unstable.
                yield return _acceptance.AdoptIfStable();
                wins = _acceptance.HasAdopted;
            }

            HasWon = wins;
            yield return Routine.End;
        }
    }
}
