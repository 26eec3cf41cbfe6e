using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>
/// Watches the input that would explain a follower's own motion beyond its model and its command. An abrupt change in it raises
/// the alarm, and its distance from its value before the change estimates the attack. No message enters, so a neighbour's
/// trouble raises no alarm here. A signal that fades in slowly cannot be told from unknown drift.
/// </summary>
internal sealed class AttackDetector(LocalGame game, LocalView view, LocalModel model, InputProjection projection)
{
    /// <summary>Changes below this share of the largest command so far are ignored.</summary>
    private const double Resolution = 1e-3;
    private const int QuietSteps = 200;
    private const int OverpoweredSteps = 5;
    private static readonly int[] TimeScales = [2, 8, 24];
    private readonly ChangeTest[] _tests = [.. Enumerable.Range(0, game.Inputs).SelectMany(_ => TimeScales.Select(steps => new ChangeTest(steps)))];
    private readonly double[] _predicted = new double[game.States];
    private readonly double[] _lastMidState = new double[game.States];
    private readonly double[] _lastPredicted = new double[game.States];
    private readonly double[] _modelShift = new double[game.States];
    private readonly double[] _unexplained = new double[game.States];
    private readonly double[] _input = new double[game.Inputs];
    private readonly double[] _smoothed = new double[game.Inputs];
    private readonly double[] _baseline = new double[game.Inputs];
    private readonly double[] _pendingBaseline = new double[game.Inputs];
    private readonly double[] _slow = new double[game.Inputs];
    private int _modelVersion = -1;
    private long _samples;
    private double _largestCommand;
    private double _largestEstimate;
    private int _quietFor;
    private int _overpoweredFor;

    public bool IsAlarmed { get; private set; }

    /// <summary>Whether the estimated attack has been beyond an input's limit for several steps.</summary>
    public bool IsOverpowered => _overpoweredFor >= OverpoweredSteps;

    /// <summary>The estimated attack in input units; zero without an alarm.</summary>
    public double[] Estimate { get; } = new double[game.Inputs];

    /// <summary>Takes in the last step. While the plant is being probed, it only learns what is usual.</summary>
    public void Update(bool isArmed)
    {
        if (!view.HasStateRate || !TryExplain())
        {
            return;
        }

        bool changed = false;
        for (int l = 0; l < _input.Length; l++)
        {
            _largestCommand = Math.Max(_largestCommand, Math.Abs(view.LastCommand[l]) / game.Limit[l]);
            for (int k = l * TimeScales.Length; k < (l + 1) * TimeScales.Length; k++)
            {
                changed |= _tests[k].Update(_input[l], view.LastCommand[l], Resolution * _largestCommand * game.Limit[l]);
            }
        }

        Dense.Blend(_smoothed, _smoothed, _input, 0.2);
        Dense.Blend(_slow, _slow, _input, 0.05);
        IsAlarmed |= changed && isArmed;
        if (IsAlarmed)
        {
            Track(changed);
        }
        else if (_samples++ % TimeScales[^1] == 0)
        {
            _pendingBaseline.CopyTo(_baseline, 0);
            _slow.CopyTo(_pendingBaseline, 0);
        }
    }

    private bool TryExplain()
    {
        if (_modelVersion != model.Version)
        {
            // A new model must not look like a change in the plant.
            model.Drift.Evaluate(_lastMidState, _predicted);
            Dense.AddScaled(_predicted, -1, _lastPredicted);
            Dense.AddScaled(_modelShift, _modelVersion < 0 ? 0 : 1, _predicted);
            _modelVersion = model.Version;
        }

        view.MidState.CopyTo(_lastMidState, 0);
        model.Drift.Evaluate(view.MidState, _lastPredicted);
        for (int j = 0; j < _unexplained.Length; j++)
        {
            _unexplained[j] = view.StateDrift[j] - _lastPredicted[j] + _modelShift[j];
        }

        projection.Apply(_unexplained, _input);
        return Dense.IsFinite(_input);
    }

    /// <summary>Follows the attack, and ends the alarm once it has stayed at a small share of its peak for a while.</summary>
    private void Track(bool changed)
    {
        double size = 0;
        for (int l = 0; l < _input.Length; l++)
        {
            Estimate[l] = _smoothed[l] - _baseline[l];
            size = Math.Max(size, Math.Abs(Estimate[l]) / game.Limit[l]);
        }

        _largestEstimate = Math.Max(_largestEstimate, size);
        _overpoweredFor = size >= 1 ? _overpoweredFor + 1 : 0;
        _quietFor = changed || size > 0.25 * _largestEstimate ? 0 : _quietFor + 1;
        if (_quietFor > QuietSteps)
        {
            (IsAlarmed, _largestEstimate, _quietFor) = (false, 0, 0);
            Array.Clear(Estimate);
        }
    }
}
