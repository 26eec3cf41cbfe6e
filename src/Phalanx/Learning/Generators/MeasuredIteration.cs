using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning.Generators;

/// <summary>
/// Policy iteration on the measured windows alone, away from the actuator. They win if they fit the Bellman equation, and
/// their policy differs from the model's by more than its own standard errors.
/// </summary>
internal sealed class MeasuredIteration
{
    /// <summary>Policy iteration converges quadratically, so one that takes longer is chasing noise.</summary>
    private const int MostIterations = 12;

    /// <summary>A model this accurate leaves the measured windows nothing to add.</summary>
    private const double ExactModel = 2e-3;

    /// <summary>
    /// A residual may be a basis that cannot hold the value, which biases the feedback however many windows there are. So the residual
    /// times the feedback's uncertainty must be below this.
    /// </summary>
    private const double MostBias = 1e-4;

    /// <summary>
    /// The most relative error in the feedback that is of use; and the share of its last value that it must fall to meanwhile.
    /// </summary>
    private const double MostUncertainty = 0.1, Progress = 0.7;

    private readonly PolicySelector _selector;
    private readonly PlantModel _model;
    private readonly Guard _guard;
    private readonly Proposal _proposal;
    private readonly PolicyEvaluation _evaluation;
    private readonly WindowRecorder _windows;
    private int _turn;
    private bool _wasConclusive;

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

            // From a policy that only the model finds stable, the iteration ends at a wrong root. So it tries the safe one in turn.
            _turn += _wasConclusive ? 0 : 1;
            _wasConclusive = false;
            Policy origin = HasWon || _turn % 2 == 0 ? _selector.InUse : _selector.Safe;

            // What a model that fits its own machine misses of χ is the doing of the neighbours or an attack, unless g varies.
            bool mayAdd = !((_guard.HearsOthers || _model.InputMatrix.IsConstant) && _model.FitError < ExactModel);
            for (int iteration = 0; iteration < MostIterations && mayAdd && _windows.Count >= 2 * _evaluation.Size; iteration++)
            {
                Routine step = _evaluation.Begin(iteration == 0 ? origin : _evaluation.Candidate, measuredOnly: true);
                while (step.Advance())
                {
                    yield return step.Work;
                }

                double uncertainty = _evaluation.Doubt;
                bool isStuck = iteration > 1 && uncertainty > Math.Max(Progress * previous, 2 * MostUncertainty);
                if (!_evaluation.Succeeded || (_evaluation.Misfit < ExactModel && _model.InputMatrix.IsConstant) || isStuck)
                {
                    break;
                }

                if (_guard.Distance(_evaluation.Target, _evaluation.Candidate) < PolicyEvaluation.Converged)
                {
                    double change = _guard.Distance(_selector.InUse, _evaluation.Candidate);
                    _wasConclusive = uncertainty < 2 * MostUncertainty && uncertainty * _evaluation.Residual < MostBias;
                    wins = _wasConclusive
                        && (HasWon || (uncertainty < MostUncertainty && change > Math.Max(uncertainty, PolicyEvaluation.Converged)));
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
