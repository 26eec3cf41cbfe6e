using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>Works out the <see cref="Residual"/> of each measured step.</summary>
internal sealed class ResidualGenerator(OwnMotion own, Residual residual)
{
    private readonly Vec _last = new(own.States), _lastDrift = new(own.States);
    private int _version;
    private int _run;

    /// <summary>Whether the last residual is under the present model, though steps without a rate may have come since.</summary>
    private bool _hasLast;

    /// <summary>Whether the last two steps both had a rate.</summary>
    public bool HasChange => _run > 1;

    /// <summary>Call it before the motion takes in a measurement.</summary>
    public void Prepare(PlantModel model)
    {
        if (_version != model.Version && _run > 0)
        {
            Evaluate(model);
        }

        _hasLast = _run > 0 || (_hasLast && _version == model.Version);
        _version = model.Version;
        _last.Set(residual.Value);
        _lastDrift.Set(residual.ModelDrift);
    }

    /// <summary>Call it afterwards.</summary>
    public void Update(PlantModel model)
    {
        _run = own.HasRate ? Math.Min(_run + 1, 2) : 0;
        if (_run > 0)
        {
            Evaluate(model);
        }

        residual.Change.Clear();
        residual.DriftChange.Clear();
        if (_run > 0 && _hasLast)
        {
            residual.Change.SetSum(residual.Value, -1, _last);
            residual.Change.ZeroNonFinite();
            residual.DriftChange.SetSum(residual.ModelDrift, -1, _lastDrift);
            residual.DriftChange.ZeroNonFinite();
        }
    }

    private void Evaluate(PlantModel model)
    {
        model.Evaluate(own.MidTime, own.MidState, residual.ModelDrift);
        own.Push(residual.Value, model.InputGain);
        residual.Value.SetSum(own.Rate, -1, residual.Value);
        residual.Value.AddScaled(-1, residual.ModelDrift);
    }
}
