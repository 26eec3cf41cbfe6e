using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Network;

/// <summary>
/// Stands in for a leader of whom no word comes. Each of its states goes on as it has been seen to: by the follower's own model, at a
/// steady rate, or not at all. So an unstable model moves no leader that has rested. It stops once it may be off by the operating region.
/// </summary>
internal sealed class DeadReckoning(StateLayout layout, long timeout) : Track(layout.States)
{
    /// <summary>It never goes on for more than so many timeouts.</summary>
    public const int MostTimeouts = 20;

    /// <summary>The steps over which a rate is measured, and the share of the record that is kept from one such span to the next.</summary>
    private const int Span = 16;
    private const double Kept = 0.9;

    /// <summary>The model, and a steady rate, are followed only where their errors have been these shares of the motion.</summary>
    private const double ModelShare = 0.5, SteadyShare = 0.1;

    private readonly Record[] _records = new Record[layout.States];
    private readonly Vec _point = new(layout.States), _drift = new(layout.States), _spanStart = new(layout.States);
    private long _heardAt = -1, _spanBegan = -1, _carriedTo;
    private double _spans;

    public bool HasBegun => _heardAt >= 0;

    /// <summary>Whether it was still going on at the last step.</summary>
    public bool IsMoving => _carriedTo >= 0;

    /// <summary>Takes in the leader's state as the team error gives it, in a step that brought word of it.</summary>
    public void Follow(TeamError team, Belief belief, PlantModel model)
    {
        State.SetSum(belief.Relative.State, -1 / team.Coupling, team.FromSlot);
        _heardAt = _carriedTo = belief.Step;
        long steps = belief.Step - _spanBegan;
        if (_spanBegan >= 0 && steps is >= 0 and < Span)
        {
            return;
        }

        if (_spanBegan >= 0 && steps is > 0 and < 2 * Span)
        {
            Score(steps * layout.Period, belief, model);
        }

        _spanStart.Set(State);
        _spanBegan = belief.Step;
    }

    /// <summary>Brings the state forward to the present, by the midpoint rule.</summary>
    public void Carry(Belief belief, Design design)
    {
        for (; IsMoving && _carriedTo < belief.Step; _carriedTo++)
        {
            _point.Set(State);
            FindRate(belief, design.Model);
            _point.SetSum(State, layout.Period / 2, Rate);
            FindRate(belief, design.Model);
            if (!Rate.IsFinite() || HasGoneFarEnough(design))
            {
                Rate.Clear();
                _carriedTo = -1;
                return;
            }

            State.AddScaled(layout.Period, Rate);
        }
    }

    /// <summary>Forgets where the leader was.</summary>
    public void Restart() => _heardAt = _spanBegan = -1;

    private void Score(double time, Belief belief, PlantModel model)
    {
        _point.Set(_spanStart);
        _point.Approach(State, 0.5);
        Evaluate(belief, model);
        _spans = (Kept * _spans) + 1;
        for (int j = 0; j < _records.Length; j++)
        {
            ref Record it = ref _records[j];
            double rate = layout.Angles.Shortest(j, State[j] - _spanStart[j]) / time;
            double Mean(double mean, double error) => double.IsFinite(error * error) ? mean + (((error * error) - mean) / _spans) : mean;
            it = new(rate, Mean(it.OfRest, rate), Mean(it.OfModel, rate - _drift[j]), Mean(it.OfSteady, rate - it.Rate));
        }
    }

    private void FindRate(Belief belief, PlantModel model)
    {
        Evaluate(belief, model);
        for (int j = 0; j < _records.Length; j++)
        {
            Rate[j] = _records[j].Forecast(_drift[j]).Rate;
        }
    }

    /// <summary>The model's drift at the slot that goes with a state of the leader.</summary>
    private void Evaluate(Belief belief, PlantModel model)
    {
        _point.AddScaled(1, belief.State);
        _point.AddScaled(-1, belief.Relative.State);
        model.Evaluate(belief.Measured.Time, _point, _drift);
    }

    private bool HasGoneFarEnough(Design design)
    {
        long steps = _carriedTo - _heardAt;
        bool isLost = steps >= MostTimeouts * (double)timeout;
        for (int j = 0; j < _records.Length && steps >= timeout; j++)
        {
            isLost |= steps * layout.Period * Math.Sqrt(_records[j].Forecast(0).Error) > design.Local.Extent[j] / design.Local.Coupling;
        }

        return isLost;
    }

    /// <summary>A state's last rate, and the mean square errors of the three forecasts of it.</summary>
    private readonly record struct Record(double Rate, double OfRest, double OfModel, double OfSteady)
    {
        public (double Rate, double Error) Forecast(double drift)
        {
            double model = OfModel / (ModelShare * ModelShare), steady = OfSteady / (SteadyShare * SteadyShare);
            return model < Math.Min(OfRest, steady) ? (drift, OfModel) : steady < OfRest ? (Rate, OfSteady) : (0, OfRest);
        }
    }
}
