using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Replaces a policy that is unstable on the model, and so has no value to improve on. Doing nothing has a discounted value,
/// and policy iteration from there, under a discount just above the growth rate, lowers that rate until the policy is stable.
/// </summary>
internal sealed class DiscountedIteration
{
    private const int MostIterations = 50;
    private readonly StepAcceptance _acceptance;
    private readonly PolicyEvaluation _evaluation;
    private readonly WindowPricer _pricer;
    private readonly Coverage _coverage;
    private readonly Guard _guard;
    private readonly double _period;

    public DiscountedIteration(
        StepAcceptance acceptance, PolicyEvaluation evaluation, WindowPricer pricer, Coverage coverage, Guard guard, double period)
    {
        _acceptance = acceptance;
        _evaluation = evaluation;
        _pricer = pricer;
        _coverage = coverage;
        _guard = guard;
        _period = period;
        Iterating = new(Passes());
    }

    public Routine Iterating { get; }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            if (_guard.GrowthRate(_acceptance.InUse) < 0)
            {
                yield return Routine.End;
                continue;
            }

            _evaluation.Candidate.Clear();
            double growth = Math.Max(_guard.GrowthRate(_evaluation.Candidate), 0);
            double margin = Math.Max(0.2 * growth, 5e-3 / _period), reach = _coverage.Reach;
            _coverage.Reach = Coverage.LeastReach;
            for (int iteration = 0; iteration < MostIterations && growth >= 0 && double.IsFinite(growth); iteration++)
            {
                _pricer.Discount = 2 * (growth + margin);
                for (Routine step = _evaluation.Begin(_evaluation.Candidate, measuredOnly: false); step.Advance();)
                {
                    yield return step.Work;
                }

                if (!_evaluation.Succeeded)
                {
                    break;
                }

                // A full step from a weak policy can ask for a gain too high for the control period.
                double next = _guard.GrowthRate(_evaluation.Candidate);
                for (int cut = 0; cut < 12 && next > growth + margin; cut++)
                {
                    _evaluation.Candidate.SetBetween(_evaluation.Target, _evaluation.Candidate, 1.0 / 3);
                    next = _guard.GrowthRate(_evaluation.Candidate);
                    yield return _guard.StabilityWork / 2;
                }

                margin *= next > 0.9 * growth ? 0.5 : 1;
                growth = next;
                yield return growth < 0 ? _acceptance.AdoptIfStable() : _guard.StabilityWork;
            }

            _pricer.Discount = 0;
            _coverage.Reach = reach;
            yield return Routine.End;
        }
    }
}
