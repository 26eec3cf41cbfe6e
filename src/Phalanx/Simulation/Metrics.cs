using Phalanx.Games;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Accumulates a run's figures from the true states, in fixed memory.</summary>
internal sealed class Metrics(World world)
{
    private readonly StateCost _stateCost = new(world.Formation.Controller.Cost, world.Formation.States);
    private readonly double[] _r = world.Formation.Controller.Cost.R.ToDiagonal(world.Formation.Inputs, "cost.R");
    private readonly long _steadyFrom = Clock.FirstStepFrom(0.6 * world.Formation.Steps, 1);
    private readonly double _initialError = world.Error;
    private double? _settlingTime;
    private double _steadyError;
    private double _cost;
    private double _peakInput;
    private double _lastStateCost;
    private double _lastUtility;

    /// <summary>Takes in the present step, once its commands are set.</summary>
    public void Record()
    {
        double stateCost = 0, utility = 0;
        foreach (FollowerBody follower in world.Followers)
        {
            stateCost += _stateCost.At(follower.Chi);
            for (int l = 0; l < _r.Length; l++)
            {
                utility += _r[l] * Effort(follower.Command[l], follower.Ranges[l]);
                _peakInput = Math.Max(_peakInput, Math.Abs(follower.Command[l]));
            }
        }

        // The trapezoid rule for Q(χ), and exact for the held commands.
        _cost += world.Step == 0 ? 0 : world.Formation.Step * (((_lastStateCost + stateCost) / 2) + _lastUtility);
        (_lastStateCost, _lastUtility) = (stateCost, utility);
        _settlingTime = world.Error <= world.Formation.SettlingRadius ? _settlingTime ?? world.Time : null;
        _steadyError = world.Step >= _steadyFrom ? Math.Max(_steadyError, world.Error) : 0;
    }

    public RunResult Result(RunFailure? failure) => new()
    {
        Status = failure is not null ? RunStatus.Diverged : _settlingTime is null ? RunStatus.Unsettled : RunStatus.Settled,
        SettlingTime = failure is null ? _settlingTime : null,
        SteadyError = failure is null ? _steadyError : null,
        InitialError = _initialError,
        Cost = _cost,
        PeakInput = _peakInput,
        Failure = failure,
    };

    /// <summary>ū is the end of the range on the command's own side of zero.</summary>
    private static double Effort(double command, InputRange range) =>
        command == 0 ? 0 : Saturation.EffortOfCommand(command, command > 0 ? range.High : -range.Low);
}
