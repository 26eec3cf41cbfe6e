using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Learning.Generators;

/// <summary>
/// Makes the policy that learning starts from: the Riccati one on the model, unless a start was given. Later it proposes a start again,
/// since the policy in use was made for an older model or another operating point.
/// </summary>
internal sealed class StartGenerator
{
    /// <summary>
    /// A start that is not robust gets a discount of this much per step for each state, since each brings uncertain couplings; and four
    /// times as much each time that fails.
    /// </summary>
    private const double FirstDiscount = 0.00065;
    private const int DiscountTries = 4;

    /// <summary>
    /// Two starts agree if their feedback differs by less than this share. A fit that lacks a term can be sure of wrong slopes, and
    /// only the next fit shows that they move.
    /// </summary>
    private const double Agreement = 0.25;

    private readonly LocalModel _model;
    private readonly PolicySelector _selector;
    private readonly Guard _guard;
    private readonly RiccatiStart _riccati;
    private readonly Proposal _proposal;
    private readonly Policy _candidate;
    private readonly Policy _lastProposed;

    /// <summary>Without a given start, <paramref name="first"/> is only what is played until there is a model.</summary>
    public StartGenerator(LocalGame game, LocalModel model, PolicySelector selector, Guard guard, RiccatiStart riccati, Policy first)
    {
        _model = model;
        _selector = selector;
        _guard = guard;
        _riccati = riccati;
        _proposal = new(selector, Evidence.Start);
        _candidate = game.NewPolicy();
        _lastProposed = game.NewPolicy();
        Start = first.Higher?.Degree > 2 ? game.NewGrowingPolicy() : game.NewPolicy();
        Start.CopyFrom(first);
        Starting = new(Starts());
        Proposing = new(Proposals());
    }

    public required bool IsGiven { get; init; }

    /// <summary>The given start, or the last one made while the model was uncertain.</summary>
    public Policy Start { get; }

    /// <summary>Starts afresh on a model that is still uncertain.</summary>
    public Routine Starting { get; }

    /// <summary>Proposes a start on a model that is trusted.</summary>
    public Routine Proposing { get; }

    /// <summary>Whether the last model had a Riccati policy at all.</summary>
    public bool IsStabilizable { get; private set; }

    /// <summary>Whether that is stable on every model tried that the data cannot rule out.</summary>
    public bool IsRobust { get; private set; }

    /// <summary>
    /// The slowest time constant of the model under the start, in steps. Infinite unless the last two starts were robust, and agree.
    /// </summary>
    public double Horizon { get; private set; } = double.PositiveInfinity;

    /// <summary>Whether the gain of the last start that was taken had to be raised for the network's weakest mode.</summary>
    public bool WasRaised { get; private set; }

    private IEnumerable<int> Starts()
    {
        while (true)
        {
            bool isRobust = IsStabilizable = _riccati.TryDesign(_candidate, _guard.WeakestMode);
            yield return _riccati.Work;
            for (int draw = 0; isRobust && draw < ModelUncertainty.Draws; draw++)
            {
                isRobust = _guard.Uncertainty.IsStableOnPlausible(_candidate, draw);
                yield return _guard.Uncertainty.Work;
            }

            bool isConfirmed = IsRobust && isRobust && _guard.Distance(_lastProposed, _candidate) < Agreement;
            Horizon = isConfirmed ? -1 / (_guard.GrowthRate(_candidate) * _model.Period) : double.PositiveInfinity;

            // A gain that reaches a state through a weak, uncertain coupling is huge. Under a discount that is not worth the effort.
            bool isFound = IsRobust = isRobust;
            for (int tries = 0; !IsGiven && !isFound && tries < DiscountTries; tries++)
            {
                double discount = Math.ScaleB(FirstDiscount * _model.Plant.States, 2 * tries) / _model.Period;
                isFound = _riccati.TryDesign(_candidate, discount: discount);
                yield return isFound ? 0 : _riccati.Work;
            }

            _lastProposed.CopyFrom(_candidate);
            if (!IsGiven && isFound)
            {
                _selector.Restart(_candidate);
                Start.CopyFrom(_candidate);
                WasRaised = _riccati.RaisedBy > 1;
            }

            yield return Routine.End;
        }
    }

    private IEnumerable<int> Proposals()
    {
        while (true)
        {
            // A given start only comes back in place of a policy that is lost. A Riccati one that has lost its trial is not tried again.
            bool isLost = !_guard.StableModes(_selector.InUse).Include(Modes.Own | Modes.Weakest), isOffered;
            yield return _guard.StabilityWork;
            if (IsGiven)
            {
                _candidate.CopyFrom(Start);
                isOffered = !(_guard.GrowthRate(_selector.InUse) < 0);
            }
            else
            {
                IsStabilizable = _riccati.TryDesign(_candidate, _guard.WeakestMode);
                isOffered = IsStabilizable && (isLost || (IsFarFrom(_selector.InUse) && IsFarFrom(_lastProposed)));
                yield return _riccati.Work;
            }

            for (Routine deciding = _proposal.Of(_candidate); isOffered && deciding.Advance();)
            {
                yield return deciding.Work;
            }

            if (isOffered && !IsGiven)
            {
                _lastProposed.CopyFrom(_candidate);
                WasRaised = _proposal.WasTaken ? _riccati.RaisedBy > 1 : WasRaised;
            }

            yield return Routine.End;
        }
    }

    /// <summary>Whether a roll-out could tell the candidate's cost from a policy's.</summary>
    private bool IsFarFrom(Policy policy) => !(Math.Pow(_guard.Distance(policy, _candidate), 2) <= PolicySelector.CostTolerance);
}
