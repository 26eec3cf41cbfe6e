using Phalanx.Games;
using Phalanx.Identification;
using Phalanx.Numerics;

namespace Phalanx.Control;

/// <summary>A controller's detector and compensator, whichever are switched on, and the record of its alarms.</summary>
internal sealed class Defense
{
    private readonly LocalGame _game;
    private readonly LocalView _view;
    private readonly Identifier _identifier;
    private readonly InputProjection _projection;
    private readonly OverpowerWatch _overpower;

    public Defense(LocalGame game, LocalView view, Identifier identifier, bool compensates, bool detects)
    {
        (_game, _view, _identifier) = (game, view, identifier);
        _projection = new(game.States, game.Inputs);
        _overpower = new(game, view, identifier, _projection);
        Compensator = compensates ? new(game, view, identifier.Model, _projection) : null;
        Detector = detects ? new(game, view, identifier.Region, new(view, identifier.Region, identifier.Model.Period), _projection) : null;
    }

    public Compensator? Compensator { get; }

    public AttackDetector? Detector { get; }

    public double? AlarmTime { get; private set; }

    public double? OverpoweredTime { get; private set; }

    public void Watch(ReadOnlySpan<double> g, double time, bool isProbing)
    {
        _projection.Update(g, _identifier.Model.Version > 0 ? _identifier.Model.Extent : _identifier.Region.Extent);
        Detector?.Update(isArmed: !isProbing || _identifier.IsInformed);
        AlarmTime ??= _view.IsAlarmed ? time : null;
        OverpoweredTime ??= Detector is not null && _overpower.IsOverpowered(Detector.Estimate) ? time : null;
    }

    /// <summary>Adds the correction to the argument of tanh, and writes it as it acts on the state.</summary>
    public void Correct(ReadOnlySpan<double> g, Span<double> argument, Span<double> effect)
    {
        effect.Clear();

        // Without a model, all of the drift would count as unexplained, the helpful part too.
        if (Compensator is null || !_identifier.IsUsable)
        {
            return;
        }

        Compensator.Update();
        Dense.AddProduct(effect, 1, g, Compensator.Correction);
        for (int l = 0; l < argument.Length; l++)
        {
            argument[l] -= Math.Atanh(Compensator.Correction[l] / _game.Limit[l]);
        }
    }
}
