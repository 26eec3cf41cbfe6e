using Phalanx.Critics;
using Phalanx.Games;
using Phalanx.Learning.Generators;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Options;
using Phalanx.Signals;

namespace Phalanx.Learning;

/// <summary>The paper's critic for one follower: its windows, its update law, and the three generators that iterate with them.</summary>
internal sealed class CriticLearner : ICriticRecord
{
    /// <summary>The measured windows that are kept, and those rolled out on the model: in all, and for each weight.</summary>
    private const int LeastMeasured = 48, MeasuredPerWeight = 3, LeastRolledOut = 96, RolledOutPerWeight = 4;

    private readonly PolicySelector _selector;
    private readonly WindowPricer _pricer;
    private readonly Coverage _coverage;
    private readonly PolicyEvaluation _evaluation;
    private readonly MeasuredIteration _measured;
    private readonly Routine[] _generators;

    public CriticLearner(
        LocalGame game, LocalModel model, PolicySelector selector, Guard guard, LearningOptions options, SeededRandom random,
        Depot? depot = null)
    {
        int weights = game.Basis.Size, capacity = options.ReplaySize ?? Math.Max(LeastMeasured, MeasuredPerWeight * weights);
        int rolledOut = options.ReplaySize ?? Math.Max(LeastRolledOut, RolledOutPerWeight * weights);
        _selector = selector;
        _pricer = new(game, model, relabels: !options.Without.HasFlag(Ablation.Relabelling));
        Windows = new(game, options, capacity, model.Period, depot);
        _coverage = new(game.States, options.Without.HasFlag(Ablation.Coverage) ? 0 : rolledOut, random);
        _evaluation = new(game, model, Windows, _pricer, _coverage, capacity, options, depot);
        DiscountedIteration discounted = new(selector, _evaluation, _pricer, _coverage, guard, model.Period);
        _measured = new(selector, guard, _evaluation, Windows, model.Plant);
        ModelIteration onModel = new(selector, guard, _evaluation);
        _generators = [_measured.Proposing, discounted.Proposing, _measured.Proposing, onModel.Proposing];
        Leakage = options.Leakage ?? 0;
        Proposing = new(Passes());
    }

    public Routine Proposing { get; }

    public WindowRecorder Windows { get; }

    /// <summary>Whether the policy in use was learned from measured windows alone.</summary>
    public bool RestsOnMeasurements => _measured.HasWon;

    /// <summary>Whether any stack has determined all the weights.</summary>
    public bool HasEvaluated => _evaluation.Recorded is not null;

    /// <summary>How many windows that were rolled out on the model the policy rests on.</summary>
    public int ModelWindows => HasEvaluated && !RestsOnMeasurements ? _coverage.Count : 0;

    public double Gain => _evaluation.Gain;

    public double Leakage { get; }

    public double Residual => _evaluation.Recorded?.Residual ?? 0;

    public double Excitation => _evaluation.Recorded?.Excitation ?? 0;

    public ReplayStack LastStack() => _evaluation.LastStack();

    public void Record(long step, TeamError team, ReadOnlySpan<double> g, bool isWanted) =>
        Windows.Record(step, team, g, isWanted, _pricer, _selector.InUse);

    /// <summary>Call it when the machine no longer moves as it did.</summary>
    public void DistrustMeasurements() => _measured.HasWon = false;

    private IEnumerable<int> Passes()
    {
        // A model that the measurements have beaten may call their policy unstable. It is not heard while they go on winning.
        while (true)
        {
            for (int k = RestsOnMeasurements ? 0 : 1; k < _generators.Length; k++)
            {
                while (_generators[k].Advance())
                {
                    yield return _generators[k].Work;
                }

                if (RestsOnMeasurements)
                {
                    break;
                }
            }

            yield return Routine.End;
        }
    }
}
