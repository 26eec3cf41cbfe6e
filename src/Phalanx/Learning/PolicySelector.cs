using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>
/// Holds the policy in use, and decides on every <see cref="Proposal"/> to replace it. A candidate must be stable in each of the network's
/// modes in which that policy is. If it is stable in more it wins, and otherwise the costs on common draws of the model decide.
/// </summary>
internal sealed class PolicySelector
{
    /// <summary>The accuracy of a roll-out: costs that differ by less than this share count as equal.</summary>
    public const double CostTolerance = 0.005;

    /// <summary>
    /// The cost changes with the square of a step, so no roll-out could tell one below this share of the feedback from none.
    /// </summary>
    public const double SmallStep = 0.02;

    /// <summary>Every line search on policies divides a step that fails by this.</summary>
    public const double Backtracking = 3;

    /// <summary>A step that loses a mode is cut at most this often, which leaves less of it than counts as a change.</summary>
    private const int MostCuts = 8;

    private readonly Guard _guard;
    private readonly bool _isGuarded;
    private readonly Policy _grown;
    private readonly Policy _shortened;
    private int _acceptedWhenSafe;
    private int _round;

    /// <summary>Set by a fall-back. What was proposed before it is out of date.</summary>
    private bool _isInterrupted;

    /// <summary>An experiment may leave it unguarded, so that every candidate is taken and none is taken back.</summary>
    public PolicySelector(LocalGame game, Guard guard, Policy start, bool isGuarded = true)
    {
        _guard = guard;
        _isGuarded = isGuarded;
        _grown = game.NewGrowingPolicy();
        Safe = game.NewPolicy();
        _shortened = game.NewPolicy();
        InUse = game.NewPolicy();
        _grown.CopyFrom(start);
        Restart(start);
    }

    /// <summary>The policy in use, without grown terms.</summary>
    public Policy InUse { get; }

    /// <summary>The policy that is played in its place, if there is one.</summary>
    public Policy? Grown => _grown.Higher!.Degree > 2 ? _grown : null;

    /// <summary>The policy to fall back on.</summary>
    public Policy Safe { get; }

    public int Accepted { get; private set; }

    public int Rejected { get; private set; }

    public int FallBacks { get; private set; }

    /// <summary>Takes a start untested, while there is no model to test it on.</summary>
    public void Restart(Policy start)
    {
        InUse.CopyFrom(start);
        Safe.CopyFrom(start);
        _acceptedWhenSafe = Accepted;
    }

    /// <summary>Call it for each new model. A decision that began on the last one is void.</summary>
    public void BeginRound()
    {
        _round++;
        _isInterrupted = false;
    }

    public void DropGrown() => _grown.Clear();

    /// <summary>A learned policy becomes the one to fall back on once it has brought χ to the slot.</summary>
    public void Confirm()
    {
        if (Accepted > _acceptedWhenSafe)
        {
            Safe.CopyFrom(InUse);
            _acceptedWhenSafe = Accepted;
        }
    }

    /// <summary>Takes back what was learned since then. False if nothing was.</summary>
    public bool FallBack()
    {
        if (Accepted == _acceptedWhenSafe || !_isGuarded)
        {
            return false;
        }

        Restart(Safe);
        DropGrown();
        _isInterrupted = true;
        FallBacks++;
        return true;
    }

    /// <summary>The passes of a proposal's routine.</summary>
    public IEnumerable<int> Decisions(Proposal proposal)
    {
        while (true)
        {
            (Evidence evidence, int round) = (proposal.Evidence, _round);
            Modes held = _guard.StableModes(InUse), needed = held | Modes.Own;
            yield return _guard.StabilityWork;
            proposal.WasTaken = false;
            bool isCosted = false;
            for (int cut = 0; cut <= (evidence == Evidence.Model ? MostCuts : 0) && !isCosted && !proposal.WasTaken; cut++)
            {
                Policy candidate = cut == 0 ? proposal.Candidate : Shortened(proposal.Candidate, Math.Pow(Backtracking, -cut));
                Modes offered = _guard.StableModes(candidate);
                yield return _guard.StabilityWork;
                bool mayTie = evidence != Evidence.Start && cut == 0;
                isCosted = offered == held && offered.Include(needed) && evidence is Evidence.Start or Evidence.Model
                    && !(mayTie && _guard.Distance(InUse, candidate) < SmallStep);
                double excess = 0, atFirst = 0;
                if (isCosted)
                {
                    _guard.SetHorizon(InUse);
                }

                for (int draw = 0; isCosted && draw < ModelUncertainty.Draws; draw++)
                {
                    double drawn = _guard.ExcessCost(candidate, InUse, draw);
                    (excess, atFirst) = (excess + (drawn / ModelUncertainty.Draws), draw == 0 ? drawn : atFirst);
                    yield return _guard.CostWork;
                }

                bool isCheaper = (excess < (mayTie ? CostTolerance : -CostTolerance) && atFirst < CostTolerance)
                    || (evidence == Evidence.Start && atFirst < -4 * CostTolerance);
                bool passes = offered.Include(needed) && (!isCosted || isCheaper);
                proposal.WasTaken = round == _round && !_isInterrupted && (passes || (!_isGuarded && evidence != Evidence.Start));
                Rejected += proposal.WasTaken || !mayTie ? 0 : 1;
                if (proposal.WasTaken)
                {
                    Take(candidate, evidence, wasLost: offered != held);
                }
            }

            yield return Routine.End;
        }
    }

    private Policy Shortened(Policy candidate, double share)
    {
        _shortened.SetBetween(InUse, candidate, share);
        return _shortened;
    }

    private void Take(Policy candidate, Evidence evidence, bool wasLost)
    {
        if (evidence == Evidence.Start)
        {
            Restart(candidate);
            if (wasLost)
            {
                // The grown policy began as a copy of the lost one.
                DropGrown();
                FallBacks++;
            }
        }
        else
        {
            (evidence == Evidence.HigherDegree ? _grown : InUse).CopyFrom(candidate);
            Accepted++;
        }
    }
}
