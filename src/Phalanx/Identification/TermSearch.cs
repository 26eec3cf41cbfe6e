using Phalanx.Models;
using Phalanx.Numerics;

namespace Phalanx.Identification;

/// <summary>
/// Widens the dictionary of a row that misfits data without noise. It looks among the products and the curves for the few terms that
/// explain the row, by floating search: add the best term, then drop any whose loss leaves the best set of its size so far.
/// </summary>
internal sealed class TermSearch
{
    /// <summary>
    /// Along one path any term cuts a smooth error a few times. So each number that is fitted must cut it by e to this power.
    /// </summary>
    private const double Price = 0.8;

    /// <summary>Errors below this share of the row's rate are those of the windows' own means.</summary>
    private const double Exact = 4e-6;

    /// <summary>
    /// A row is searched if slopes alone miss this share of its rate. The terms must leave under the second share of that.
    /// </summary>
    private const double LeastCurvature = 0.003, MostLeft = 0.05;

    /// <summary>The terms that are added in one climb, and the curves whose rates are fitted before one is picked.</summary>
    private const int MostAdditions = 8, Contenders = 3;

    /// <summary>An entry of g is known wherever the machine is, so it is searched only if slopes miss this share of it.</summary>
    private const double LeastCurvatureOfEntry = 0.03;

    /// <summary>Most machines can rest at their slot, so each e-fold of drift there counts as this share of one in the error.</summary>
    private const double RestOdds = 0.15;

    /// <summary>Scores that differ by less than this count as equal.</summary>
    private const double Tie = 0.1;

    /// <summary>Beyond one for each slope, the windows that a search needs.</summary>
    private const int SpareWindows = 12;
    private readonly WindowStore _windows;
    private readonly ModelFit _fit;
    private readonly bool _hasPrior;
    private readonly Loan<Space> _space;
    private readonly Routine _improving, _climbing;
    private double _floor, _restOdds;

    public TermSearch(WindowStore windows, ModelFit fit, PlantModel model, Depot? depot)
    {
        _windows = windows;
        _fit = fit;
        _hasPrior = model.HasPrior;
        _space = new(depot, new(windows.Features.Count, model.States, model.Inputs), () => new(new(windows.Features, model.Inputs)));
        _improving = new(Improvements());
        _climbing = new(Climbs());
        Searching = new(Searches());
    }

    /// <summary>Searches each row that misfits, and offers it the terms that explain it better than its own.</summary>
    public Routine Searching { get; }

    private TermSet Best => _space.Value.Best;

    /// <summary>Several terms that fit exactly may still stand in for one.</summary>
    private bool IsDone => Best.Error <= _floor && Best.Count <= 1;

    private TermTrial Trial => _space.Value.Trial;

    private double Score(TermSet set) =>
        Math.Log(1 + (set.Error / _floor)) + (Price * set.Parameters) + (_restOdds * Math.Log(100 + (Math.Abs(set.AtSlot) / _floor)));

    private IEnumerable<int> Searches()
    {
        int n = _windows.Features.States;
        while (true)
        {
            for (int row = 0; row < _fit.Rows.Length; row++)
            {
                FittedRow fitted = _fit.Rows[row];
                if (!fitted.IsMisfit || fitted.HasOffer || _windows.Steps < fitted.NextSearch || _windows.Count < n + SpareWindows)
                {
                    continue;
                }

                TermSet present = _space.Value.Present;
                double size = Trial.Load(_windows, _fit, row);
                (_floor, _restOdds, fitted.IsMisfit) = (Exact * size, row < n && !_hasPrior ? RestOdds : 0, false);
                present.Clear();
                Trial.Fit(present);
                double linear = present.Error;
                if (linear > (row < n ? LeastCurvature : LeastCurvatureOfEntry) * size)
                {
                    fitted.WriteTerms(Best);
                    Trial.Fit(Best);
                    double toBeat = Score(Best);
                    while (_improving.Advance())
                    {
                        yield return _improving.Work;
                    }

                    // What no terms explain is a disturbance, and is looked at again only when the data have doubled.
                    bool isExplained = Best.Error < MostLeft * linear;
                    fitted.NextSearch = _windows.Steps + (_windows.Steps / (isExplained ? 8 : 1));
                    if (isExplained && Score(Best) < toBeat - Tie)
                    {
                        fitted.Offer(Best);
                    }
                }

                int work = Trial.TakeWork();
                _space.Return();
                yield return work;
            }

            yield return Routine.End;
        }
    }

    /// <summary>Improves on the best set: by its rates, by a climb from it, and by a climb from no term.</summary>
    private IEnumerable<int> Improvements()
    {
        while (true)
        {
            TermSet present = _space.Value.Present;
            Trial.Refine(Best, _space.Value.Spare);
            yield return Trial.TakeWork();
            for (int state = 0; state < _windows.Features.States && !IsDone; state++)
            {
                Trial.Tabulate(state);
                yield return Trial.TakeWork();
            }

            present.CopyFrom(Best);
            for (int climb = Best.Count > 0 ? 0 : 1; climb < 2 && (climb == 0 || !IsDone); climb++)
            {
                while (_climbing.Advance())
                {
                    yield return _climbing.Work;
                }

                present.Clear();
            }

            yield return Routine.End;
        }
    }

    private IEnumerable<int> Climbs()
    {
        while (true)
        {
            Space space = _space.Value;
            (TermSet present, TermSet next, TermSet other) = (space.Present, space.Next, space.Other);
            Array.Fill(space.BestOfSize, double.PositiveInfinity);
            Trial.Fit(present);
            next.CopyFrom(present);
            for (int added = 0; double.IsFinite(next.Error); added++)
            {
                for (bool isKept = true; isKept;)
                {
                    present.CopyFrom(next);
                    space.BestOfSize[present.Count] = Math.Min(space.BestOfSize[present.Count], Score(present));
                    next.Error = double.PositiveInfinity;
                    for (int k = 0; k < present.Count && present.Count > 1; k++)
                    {
                        other.CopyFrom(present);
                        other.RemoveAt(k);
                        Offer(other, next);
                        yield return Trial.TakeWork();
                    }

                    isKept = Score(next) < Score(present) && Score(next) < space.BestOfSize[next.Count] - Tie;
                }

                next.Error = double.PositiveInfinity;
                if (added == MostAdditions || !HasRoom(present) || IsDone)
                {
                    break;
                }

                Trial.Rank(present, space.Gains);
                yield return Trial.TakeWork();
                for (int contender = 0; contender <= Contenders; contender++)
                {
                    other.CopyFrom(present);
                    other.Add(TakeBest(space.Gains, hasRate: contender > 0));
                    Offer(other, next);
                    yield return Trial.TakeWork();
                }
            }

            yield return Routine.End;
        }
    }

    /// <summary>Half the spare samples must be left to judge by.</summary>
    private bool HasRoom(TermSet set) => set.Count < TermSet.Capacity && 2 * (set.Parameters + 2) <= Trial.Spare;

    /// <summary>Fits a set, and keeps it if it is the best of this step, or of all.</summary>
    private void Offer(TermSet set, TermSet leader)
    {
        Trial.Refine(set, _space.Value.Spare);
        if (Score(set) < Score(leader))
        {
            leader.CopyFrom(set);
        }

        if (Score(set) < Score(Best) && set.Count <= PlantModel.ProductsPerRow)
        {
            Best.CopyFrom(set);
        }
    }

    /// <summary>The candidate with the most gain among those with a rate, or those without. It is not taken twice.</summary>
    private RowTerm TakeBest(Span<double> gains, bool hasRate)
    {
        int best = 0;
        double most = -1;
        for (int index = 0; index < gains.Length; index++)
        {
            if (gains[index] > most && Trial.Candidate(index).Curve.HasRate == hasRate)
            {
                (best, most) = (index, gains[index]);
            }
        }

        gains[best] = -1;
        return Trial.Candidate(best);
    }

    /// <summary>What is needed only within one search.</summary>
    private sealed class Space(TermTrial trial)
    {
        public TermTrial Trial { get; } = trial;

        public TermSet Best { get; } = new();

        public TermSet Present { get; } = new();

        public TermSet Next { get; } = new();

        public TermSet Other { get; } = new();

        public TermSet Spare { get; } = new();

        public double[] Gains { get; } = new double[trial.Candidates];

        public double[] BestOfSize { get; } = new double[TermSet.Capacity + 1];
    }
}
