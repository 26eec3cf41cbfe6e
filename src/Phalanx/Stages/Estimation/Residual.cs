using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Estimation;

/// <summary>The part of a follower's measured rate that neither its input nor its model explains.</summary>
internal sealed class Residual(OwnMotion own, PlantModel model)
{
    private readonly Vec _last = new(own.States);
    private int _version;
    private int _run;

    /// <summary>f̂ in the middle of the last step.</summary>
    public Vec Explained { get; } = new(own.States);

    /// <summary>ẋ - gu - f̂.</summary>
    public Vec Value { get; } = new(own.States);

    /// <summary>The change of <see cref="Value"/> in the last step. Both ends are under one model, so a new fit is no change.</summary>
    public Vec Change { get; } = new(own.States);

    /// <summary>Whether the last two steps both had a rate.</summary>
    public bool HasChange => _run > 1;

    /// <summary>Call it before the motion takes in a measurement.</summary>
    public void Prepare()
    {
        if (_version != model.Version && _run > 0)
        {
            Evaluate();
        }

        _version = model.Version;
        _last.Set(Value);
    }

    /// <summary>Call it afterwards.</summary>
    public void Update()
    {
        _run = own.HasRate ? Math.Min(_run + 1, 2) : 0;
        if (_run > 0)
        {
            Evaluate();
        }

        Change.Clear();
        if (HasChange)
        {
            Change.SetSum(Value, -1, _last);
            Change.ZeroNonFinite();
        }
    }

    private void Evaluate()
    {
        model.Evaluate(own.MidTime, own.MidState, Explained);
        own.Push(Value, model.InputGain);
        Value.SetSum(own.Rate, -1, Value);
        Value.AddScaled(-1, Explained);
    }
}
