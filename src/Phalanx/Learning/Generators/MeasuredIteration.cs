using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning.Generators;

/// <summary>
/// Policy iteration on the measured windows alone, away from the actuator. They win if they fit the Bellman equation, allowing
/// for how weakly they determine the weights, clearly better than the model fits them.
/// </summary>
internal sealed class MeasuredIteration
{
    /// <summary>Policy iteration converges quadratically, so one that takes longer is chasing noise.</summary>
    private const int MostIterations = 12;

    /// <summary>A model this accurate leaves the measured windows nothing to add.</summary>
    private const double ExactModel = 2e-3;

    /// <summary>
    /// The most relative error in the weights that is of use; and the share of its last value that it must fall to meanwhile.
    /// </summary>
    private const double MostUncertainty = 0.1, Progress = 0.7;

    private readonly PolicySelector _selector;
    private readonly PlantModel _model;
    private readonly Guard _guard;
    private readonly Proposal _proposal;
    private readonly PolicyEvaluation _evaluation;
    private readonly WindowRecorder _windows;

    public MeasuredIteration(PolicySelector selector, Guard guard, PolicyEvaluation evaluation, WindowRecorder windows, PlantModel model)
    {
        _model = model;
        _selector = selector;
        _guard = guard;
        _proposal = new(selector, Evidence.Measurements);
        _evaluation = evaluation;
        _windows = windows;
        Proposing = new(Passes());
    }

    public Routine Proposing { get; }

    /// <summary>Whether the policy in use is the one that the measured windows gave in the last pass.</summary>
    public bool HasWon { get; set; }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            bool wins = false;
            double previous = double.PositiveInfinity;

            // What a model that fits its own machine misses of χ is the neighbours' doing, and no function of χ.
            bool mayAdd = !(_guard.HearsOthers && _model.FitError < ExactModel);
            for (int iteration = 0; iteration < MostIterations && mayAdd && _windows.Count >= 2 * _evaluation.Size; iteration++)
            {
                Routine step = _evaluation.Begin(iteration == 0 ? _selector.InUse : _evaluation.Candidate, measuredOnly: true);
                while (step.Advance())
                {
                    yield return step.Work;
                }

                double uncertainty = _evaluation.Residual / Math.Sqrt(_evaluation.Excitation);
                bool isStuck = iteration > 1 && uncertainty > Math.Max(Progress * previous, MostUncertainty);
                if (!_evaluation.Succeeded || _evaluation.Misfit < ExactModel || isStuck)
                {
                    break;
                }

                if (_guard.Distance(_evaluation.Target, _evaluation.Candidate) < PolicyEvaluation.Converged)
                {
                    wins = uncertainty < Math.Min(0.5 * _evaluation.Misfit, MostUncertainty);
                    break;
                }

                previous = uncertainty;
            }

            if (wins && _guard.Distance(_selector.InUse, _evaluation.Candidate) >= PolicyEvaluation.Converged)
            {
                for (Routine deciding = _proposal.Of(_evaluation.Candidate); deciding.Advance();)
                {
                    yield return deciding.Work;
                }

                wins = _proposal.WasTaken;
            }

            HasWon = wins;
            if (wins)
            {
                _evaluation.Record();
            }

            yield return Routine.End;
        }
    }
}
