using Phalanx.Numerics;

namespace Phalanx.Learning.Generators;

/// <summary>
/// Replaces a policy that is unstable on the model, and so has no value to improve on. Doing nothing has a discounted value,
/// and policy iteration from there, under a discount just above the growth rate, lowers that rate until the policy is stable.
/// </summary>
internal sealed class DiscountedIteration
{
    /// <summary>Bounds on the work, for a model that no policy stabilises.</summary>
    private const int MostIterations = 50, MostCuts = 12;

    /// <summary>The discount lies above the growth rate by this share of it, and by at least this much per step.</summary>
    private const double Margin = 0.2, LeastMargin = 5e-3;

    /// <summary>A step that leaves more than this share of the growth rate halves that margin.</summary>
    private const double Stalled = 0.9;

    /// <summary>The share of the region that is covered meanwhile: so little that saturation and the nonlinear terms do not show.</summary>
    private const double Reach = 1e-3;

    private readonly PolicySelector _selector;
    private readonly Proposal _proposal;
    private readonly PolicyEvaluation _evaluation;
    private readonly WindowPricer _pricer;
    private readonly Coverage _coverage;
    private readonly Guard _guard;
    private readonly double _period;

    public DiscountedIteration(
        PolicySelector selector, PolicyEvaluation evaluation, WindowPricer pricer, Coverage coverage, Guard guard, double period)
    {
        _selector = selector;
        _proposal = new(selector, Evidence.Model);
        _evaluation = evaluation;
        _pricer = pricer;
        _coverage = coverage;
        _guard = guard;
        _period = period;
        Proposing = new(Passes());
    }

    public Routine Proposing { get; }

    private IEnumerable<int> Passes()
    {
        while (true)
        {
            if (_guard.GrowthRate(_selector.InUse) < 0)
            {
                yield return Routine.End;
                continue;
            }

            _evaluation.Candidate.Clear();
            double growth = Math.Max(_guard.GrowthRate(_evaluation.Candidate), 0);
            double margin = Math.Max(Margin * growth, LeastMargin / _period);
            _coverage.Reach = Reach;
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
                for (int cut = 0; cut < MostCuts && next > growth + margin; cut++)
                {
                    _evaluation.Candidate.SetBetween(_evaluation.Target, _evaluation.Candidate, 1 / PolicySelector.Backtracking);
                    next = _guard.GrowthRate(_evaluation.Candidate);
                    yield return _guard.StabilityWork / 2;
                }

                margin *= next > Stalled * growth ? 0.5 : 1;
                growth = next;
                yield return _guard.StabilityWork;
                for (Routine deciding = _proposal.Of(_evaluation.Candidate); growth < 0 && deciding.Advance();)
                {
                    yield return deciding.Work;
                }
            }

            _pricer.Discount = 0;
            _coverage.Reach = 1;
            yield return Routine.End;
        }
    }
}
