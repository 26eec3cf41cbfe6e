using Phalanx.Numerics;

namespace Phalanx.Learning.Generators;

/// <summary>Policy iteration on the model's windows and the measured ones. It proposes each step, until one is refused or small.</summary>
internal sealed class ModelIteration
{
    /// <summary>Newton's method needs a handful. This many are only reached under a slow, given Γ.</summary>
    private const int MostIterations = 25;

    private readonly PolicySelector _selector;
    private readonly Guard _guard;
    private readonly PolicyEvaluation _evaluation;
    private readonly Proposal _proposal;

    public ModelIteration(PolicySelector selector, Guard guard, PolicyEvaluation evaluation)
    {
        _selector = selector;
        _guard = guard;
        _evaluation = evaluation;
        _proposal = new(selector, Evidence.Model);
        Proposing = new(Passes());
    }

    public Routine Proposing { get; }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            bool goesOn = true;
            for (int iteration = 0; goesOn && iteration < MostIterations; iteration++)
            {
                for (Routine step = _evaluation.Begin(_selector.InUse, measuredOnly: false); step.Advance();)
                {
                    yield return step.Work;
                }

                _evaluation.Record();
                double distance = _guard.Distance(_selector.InUse, _evaluation.Candidate);
                if (!_evaluation.Succeeded || !(distance >= PolicyEvaluation.Converged))
                {
                    break;
                }

                for (Routine deciding = _proposal.Of(_evaluation.Candidate); deciding.Advance();)
                {
                    yield return deciding.Work;
                }

                goesOn = _proposal.WasTaken && distance >= PolicySelector.SmallStep;
            }

            yield return Routine.End;
        }
    }
}
