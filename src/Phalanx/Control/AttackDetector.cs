using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Watches the input that would explain a follower's own motion beyond its model and its command. An abrupt change in it raises
/// the alarm, and its value then estimates the attack. No message enters, so false or lost ones raise no alarm here. A signal
/// that fades in slowly cannot be told from unknown drift.
/// </summary>
internal sealed class AttackDetector(
    LocalGame game, LocalView view, OperatingRegion region, TrackingModel model, InputProjection projection)
{
    /// <summary>Changes below this share of the largest command so far are ignored.</summary>
    private const double Resolution = 2e-3;
    private const double Deviations = 8;
    private const double HomeRadius = 0.2;
    private const int QuietSteps = 200;
    private static readonly int[] TimeScales = [2, 8, 24];
    private readonly ChangeTest[] _tests = [.. TimeScales.Select(steps => new ChangeTest(game.States, game.Inputs, steps, projection))];
    private readonly double[] _sample = new double[(2 * game.States) + game.Inputs];
    private readonly double[] _floor = new double[game.Inputs];
    private readonly double[] _unexplained = new double[game.States];
    private readonly double[] _input = new double[game.Inputs];
    private double _largestCommand;
    private double _largestEstimate;
    private int _quietFor;
    private int _lowFor;
    private long _alarmedFor;
    private long _sinceLateChange;
    private bool _hasBeenHome;

    /// <summary>The estimated attack in input units; zero without an alarm.</summary>
    public double[] Estimate { get; } = new double[game.Inputs];

    /// <summary>Takes in the last step. Until it is armed, it only learns what is usual.</summary>
    public void Update(bool isArmed)
    {
        if (!view.HasStateRate)
        {
            return;
        }

        view.MidState.CopyTo(_sample, 0);
        view.StateDrift.CopyTo(_sample, game.States);
        view.LastCommand.CopyTo(_sample, 2 * game.States);
        for (int l = 0; l < _floor.Length; l++)
        {
            _largestCommand = Math.Max(_largestCommand, Math.Abs(view.LastCommand[l]) / game.Limit[l]);
        }

        Dense.SetScaled(_floor, Resolution * _largestCommand, game.Limit);
        bool hasChanged = false;
        foreach (ChangeTest test in _tests)
        {
            hasChanged |= test.Update(_sample, model.Drift.Linear, _floor, _hasBeenHome ? Deviations : 3 * Deviations);
        }

        view.IsAlarmed |= hasChanged && isArmed;
        if (view.IsAlarmed)
        {
            Track(hasChanged);
        }

        // On the first way to the slot, an alarm may just be new ground. If the agent does not get there, its models go on learning.
        _hasBeenHome |= isArmed && region.Radius(view.Chi) < HomeRadius;
        view.IsTrusted = !view.IsAlarmed || (!_hasBeenHome && _alarmedFor > QuietSteps);
        if (view.IsTrusted)
        {
            model.Record();
        }
    }

    /// <summary>
    /// Follows the attack. The alarm ends once the estimate has long been small, or soon after a second change has made it low.
    /// </summary>
    private void Track(bool hasChanged)
    {
        model.Predict(view.MidState, _unexplained);
        Dense.AddScaled(_unexplained, -1, view.StateDrift);
        projection.Apply(_unexplained, _input);
        double size = 0;
        for (int l = 0; l < _input.Length; l++)
        {
            Estimate[l] += double.IsFinite(_input[l]) ? 0.2 * (-_input[l] - Estimate[l]) : 0;
            size = Math.Max(size, Math.Abs(Estimate[l]) / game.Limit[l]);
        }

        _largestEstimate = Math.Max(_largestEstimate, size);
        _sinceLateChange = hasChanged && _alarmedFor > QuietSteps / 2 ? 0 : _sinceLateChange + 1;
        _alarmedFor++;
        _quietFor = hasChanged || size > 0.25 * _largestEstimate ? 0 : _quietFor + 1;
        _lowFor = size > 0.5 * _largestEstimate ? 0 : _lowFor + 1;
        if (_quietFor > QuietSteps || (_sinceLateChange == QuietSteps / 4 && _alarmedFor > QuietSteps / 2 && _lowFor >= QuietSteps / 4))
        {
            (view.IsAlarmed, _largestEstimate, _quietFor, _alarmedFor, _sinceLateChange) = (false, 0, 0, 0, 0);
            Array.Clear(Estimate);
        }
    }
}
