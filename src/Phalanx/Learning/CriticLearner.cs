using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Options;
using Phalanx.Signals;

namespace Phalanx.Learning;

/// <summary>The parts that learn a critic, sized and wired for one follower.</summary>
internal sealed class CriticLearner : ICriticRecord
{
    private readonly WindowPricer _pricer;
    private readonly Policy _policy;

    public CriticLearner(
        LocalGame game, LocalModel model, Policy policy, Guard guard, LearningOptions options, SeededRandom random, Depot? depot = null)
    {
        int weights = game.Basis.Size, capacity = options.ReplaySize ?? Math.Max(48, 3 * weights);
        int rolledOut = options.Without.HasFlag(Ablation.Coverage) ? 0 : options.ReplaySize ?? Math.Max(96, 4 * weights);
        _policy = policy;
        _pricer = new(game, model, relabels: !options.Without.HasFlag(Ablation.Relabelling));
        Windows = new(game, options, capacity, model.Period, depot);
        Coverage coverage = new(game.States, rolledOut, random);
        Evaluation = new(game, model, Windows, _pricer, coverage, capacity, options, depot);
        Acceptance = new(game, model, policy, Evaluation.Candidate, guard, isGuarded: !options.Without.HasFlag(Ablation.Guard));
        Iteration = new(
            Acceptance,
            Evaluation,
            coverage,
            new DiscountedIteration(Acceptance, Evaluation, _pricer, coverage, guard, model.Period),
            new MeasuredIteration(Acceptance, Evaluation, Windows));
        ModelWindows = rolledOut;
        Leakage = options.Leakage ?? 0;
    }

    public WindowRecorder Windows { get; }

    public PolicyEvaluation Evaluation { get; }

    public StepAcceptance Acceptance { get; }

    public PolicyIteration Iteration { get; }

    /// <summary>How many windows are rolled out on the model when the measured ones do not suffice.</summary>
    public int ModelWindows { get; }

    public double Gain => Evaluation.Gain;

    public double Leakage { get; }

    public double Residual => Iteration.Standing.Residual;

    public double Excitation => Iteration.Standing.Excitation;

    public ReplayStack LastStack() => Evaluation.LastStack();

    public void Record(long step, TeamError team, ReadOnlySpan<double> g, bool isWanted) =>
        Windows.Record(step, team, g, isWanted, _pricer, _policy);
}
