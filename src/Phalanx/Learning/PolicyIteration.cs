using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>Improves the policy in use on one model: evaluates it, and offers the result to the guard, until little changes.</summary>
internal sealed class PolicyIteration
{
    private const int MostIterations = 25;
    private const int MostRefusals = 4;

    /// <summary>Policy iteration is Newton's method, so after a step this short little is left.</summary>
    private const double LastStep = 0.02;
    private readonly StepAcceptance _acceptance;
    private readonly PolicyEvaluation _evaluation;
    private readonly Coverage _coverage;
    private readonly DiscountedIteration _discounted;
    private readonly MeasuredIteration _measured;

    public PolicyIteration(
        StepAcceptance acceptance, PolicyEvaluation evaluation, Coverage coverage, DiscountedIteration discounted,
            MeasuredIteration measured)
    {
        _acceptance = acceptance;
        _evaluation = evaluation;
        _coverage = coverage;
        _discounted = discounted;
        _measured = measured;
        Improving = new(Passes());
    }

    public Routine Improving { get; }

    /// <summary>Set while newer data are waiting; the pass then ends after the present iteration.</summary>
    public bool IsStale { get; set; }

    /// <summary>Whether the policy in use was learned from measured windows alone.</summary>
    public bool RestsOnMeasurements => _measured.HasWon;

    /// <summary>Whether any stack has determined all the weights.</summary>
    public bool HasEvaluated { get; private set; }

    /// <summary>The residual and the excitation of the last stack that a policy could come from; trials do not count.</summary>
    public (double Residual, double Excitation) Standing { get; private set; }

    /// <summary>Call it when the machine no longer moves as it did.</summary>
    public void DoubtMeasurements() => _measured.HasWon = false;

    private void NoteEvaluation(bool counts)
    {
        HasEvaluated |= counts;
        Standing = counts ? (_evaluation.Residual, _evaluation.Excitation) : Standing;
    }

    private IEnumerable<int> Passes()
    {
        bool wasFruitful = true;
        while (true)
        {
            _acceptance.BeginRound();

            // A model that the measurements have beaten may call their policy unstable. It is not heard while they go on winning.
            for (bool hadWon = RestsOnMeasurements; hadWon && _measured.Iterating.Advance();)
            {
                yield return _measured.Iterating.Work;
            }

            bool hasHeld = RestsOnMeasurements;
            while (!hasHeld && _discounted.Iterating.Advance())
            {
                yield return _discounted.Iterating.Work;
            }

            while (!hasHeld && _measured.Iterating.Advance())
            {
                yield return _measured.Iterating.Work;
            }

            NoteEvaluation(RestsOnMeasurements);

            // After a pass in which every candidate was refused, one refusal is enough to give up.
            int accepted = _acceptance.Accepted, refusals = wasFruitful ? 0 : MostRefusals - 1;
            _coverage.Reach = Math.Min(1, 2 * _coverage.Reach);
            bool goesOn = !RestsOnMeasurements;
            for (int iteration = 0; goesOn && iteration < MostIterations && refusals < MostRefusals; iteration++)
            {
                for (Routine step = _evaluation.Begin(_acceptance.InUse, measuredOnly: false); step.Advance();)
                {
                    yield return step.Work;
                }

                NoteEvaluation(_evaluation.IsDetermined);
                double distance = _acceptance.DistanceToCandidate(_acceptance.InUse);
                if (!_evaluation.Succeeded || !(distance >= StepAcceptance.Converged))
                {
                    break;
                }

                // The cost changes with the square of a step, so no roll-out could tell a short one from none.
                if (distance < LastStep)
                {
                    yield return _acceptance.AdoptIfStable();
                }

                while (distance >= LastStep && _acceptance.Trying.Advance())
                {
                    yield return _acceptance.Trying.Work;
                }

                goesOn = !IsStale && !_acceptance.IsInterrupted && !(_acceptance.HasAdopted && distance < LastStep);
                if (!_acceptance.HasAdopted)
                {
                    // Nearer the origin the value is nearer a quadratic, and the basis fits it better.
                    _coverage.Reach = Math.Max(0.4 * _coverage.Reach, Coverage.LeastReach);
                    refusals++;
                }
            }

            wasFruitful = _acceptance.Accepted > accepted || refusals < MostRefusals;
            yield return Routine.End;
        }
    }
}
